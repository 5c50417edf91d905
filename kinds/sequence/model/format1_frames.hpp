#pragma once

#include "kinds/sequence/model/frame_chunk.hpp"

namespace skewfield {

FrameChunk decodeFormat1Frames(std::string payload, size_t frames);

}  // namespace skewfield
