#pragma once

#include <string>
#include <string_view>

#include "codec/container/container.hpp"
#include "core/file/bytes.hpp"
#include "kinds/radiance/model/radiance_model.hpp"

namespace skewfield {

constexpr Chunk kRadianceChunk{"RAD ", "occ1"}, kCheckpointChunk{"CKPT", "raw1"};

/// The payload of a radiance chunk.
std::string encodeRadiance(const RadianceModel& model);
RadianceModel decodeRadiance(std::string_view payload);
RadianceModel decodeRadianceFile(const Container& file);

/// All of a model but its field, which a checkpoint stores in its own way.
void putScene(ByteWriter& writer, const RadianceModel& model);
RadianceModel getModel(ByteReader& reader, Field (*getItsField)(ByteReader&));

}  // namespace skewfield
