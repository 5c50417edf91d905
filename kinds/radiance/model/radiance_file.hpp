#pragma once

#include <string>
#include <string_view>

#include "codec/container/container.hpp"
#include "core/file/bytes.hpp"
#include "kinds/radiance/model/radiance_model.hpp"

namespace skewfield {

constexpr Chunk kRadianceChunk{"RAD ", "shd2", 2};
constexpr Chunk kCheckpointChunk{"CKPT", "raw3", 3};
constexpr Chunk kFormat2CheckpointChunk{"CKPT", "raw2", 2};
constexpr Chunk kFormat1RadianceChunk{"RAD ", "occ1"};
constexpr Chunk kFormat1CheckpointChunk{"CKPT", "raw1"};

/// A stored shader's weights are whole multiples of this.
constexpr float kShaderStep = 0x1p-10F;

/// The payload of a radiance chunk. The model must have a shader.
std::string encodeRadiance(const RadianceModel& model);
RadianceModel decodeRadiance(std::string_view payload);
RadianceModel decodeFormat1Radiance(std::string_view payload);
RadianceModel decodeRadianceFile(const Container& file);

/// All of a model but its field, which a checkpoint stores in its own way. Format 1 has no shader.
void putScene(ByteWriter& writer, const RadianceModel& model);
RadianceModel getModel(ByteReader& reader, uint32_t version, Field (*getItsField)(ByteReader&));

}  // namespace skewfield
