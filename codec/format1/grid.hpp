#pragma once
// A grid as format 1 holds it. Each voxel has a tag, kept exactly; the values of the fitted ones come from a
// field, a residual, or their sum.

#include "codec/format1/residual.hpp"
#include "codec/voxels/grid_head.hpp"
#include "core/field/query_backend.hpp"
#include "core/voxels/value_survey.hpp"

namespace skewfield {

/// A field's output per unit of its channel.
constexpr float kOutputPerSpan = 4;

/// Maps one component's fitted values to a channel's units: a span of 1, with zero as near the background as can be.
struct ChannelScale {
  ChannelScale(const GridHeader& header, int component, const Range& valueRange)
      : type(header.type), range(valueRange), span(range.span() > 0 ? range.span() : 1) {
    const double background = type.get(header.background.data(), component);
    origin = std::isnan(background) ? range.low : std::clamp(background, range.low, range.high);
  }

  /// Within the range, and as the grid's type holds it. A NaN gives the range's low end.
  double toValue(float channel) const {
    return std::min(range.high, std::max(range.low, type.rounded(origin + span * channel)));
  }

  ValueType type;
  Range range;
  double span, origin = 0;
};

/// One component of a region's fitted voxels.
struct Channel {
  std::optional<Field> field;
  std::optional<Residual> residual;
  /// In place of `field`: one of four dimensions that other frames share, and this frame's fourth coordinate.
  std::shared_ptr<const Field> moving;
  float time = 0;
};

struct Format1Region {
  RegionLayout layout;
  std::string literals;           ///< the values of the two literal tags, in the order of `tags`
  std::vector<Channel> channels;  ///< per component, if any voxel is fitted
  size_t area = 0;                ///< in a track, the same for the same place in every frame
};

struct Format1Grid : GridHead {
  std::vector<Format1Region> regions;
};

/// What a temporal residual sees of the frame before, which may be null.
inline PreviousFrame previousFrameOf(const RegionLayout& now, const Format1Region* before, size_t component) {
  if (before == nullptr || component >= before->channels.size()) return {now, nullptr, nullptr};
  const std::optional<Residual>& residual = before->channels[component].residual;
  return {now, &before->layout, residual ? &*residual : nullptr};
}

VoxelGrid voxelsOfFormat1(const Format1Grid& coded, const QueryBackend& backend);

}  // namespace skewfield
