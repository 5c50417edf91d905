#pragma once

#include <string>
#include <string_view>

#include "core/radiance/radiance_fit.hpp"

namespace skewfield::io {

/// The payload of a radiance chunk.
std::string encodeRadiance(const RadianceModel& model);
RadianceModel decodeRadiance(std::string_view payload);

struct Checkpoint {
  uint64_t fingerprint;  ///< of the photos and options that it belongs to
  RadianceProgress progress;
};

/// Unrounded and uncompressed. Unlike a model, it need not open in another release.
std::string encodeCheckpoint(uint64_t fingerprint, const RadianceProgress& progress);
Checkpoint decodeCheckpoint(std::string_view payload);

}  // namespace skewfield::io
