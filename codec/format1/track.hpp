#pragma once
// A track is one grid through consecutive frames of a chunk. Its frames divide space into the same areas.

#include "codec/format1/grid.hpp"

namespace skewfield {

/// Each area of a moving track keeps megabytes of statistics while it is coded.
constexpr size_t kMaxMovingAreas = 1024;

enum class TrackForm : uint8_t {
  Frames,  ///< each frame stands alone, but for the networks of its fields
  Moving,  ///< fields are 4D, and each frame's layout and residual lean on the frame before
};

/// The frame's region in an area, if it has one there.
inline const Format1Region* regionIn(const Format1Grid* frame, size_t area) {
  if (frame == nullptr) return nullptr;
  const auto found = std::ranges::lower_bound(frame->regions, area, {}, &Format1Region::area);
  return found != frame->regions.end() && found->area == area ? &*found : nullptr;
}

}  // namespace skewfield
