#pragma once

#include "kinds/radiance/fit/radiance_fit.hpp"
#include "kinds/radiance/model/radiance_file.hpp"

namespace skewfield {

struct Checkpoint {
  uint64_t fingerprint;  ///< of the photos and options that it belongs to
  RadianceProgress progress;
};

/// The field is unrounded and uncompressed.
std::string encodeCheckpoint(uint64_t fingerprint, const RadianceProgress& progress);
Checkpoint decodeCheckpoint(std::string_view payload, uint32_t version = kCheckpointChunk.version);
Checkpoint decodeCheckpointFile(const Container& file);

}  // namespace skewfield
