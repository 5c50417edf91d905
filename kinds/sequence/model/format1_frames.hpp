#pragma once

#include "kinds/sequence/model/sequence_file.hpp"

namespace skewfield {

FrameChunk decodeFormat1Frames(std::string payload, size_t frames);

}  // namespace skewfield
