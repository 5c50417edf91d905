#pragma once

#include "codec/voxels/packed_grid.hpp"

namespace skewfield {

/// In the grid's own units.
struct ChannelError {
  double squares = 0, worst = 0;
};

/// The values that one channel of one region should have.
struct ChannelTarget {
  const RegionLayout* layout;
  ChannelScale scale;
  std::vector<float> values;                ///< per fitted voxel, in the channel's units
  std::array<float, kMaxTags> tagValues{};  ///< the nearest that each other tag has in those units

  /// Of `guess(index)` as it would be decoded.
  template <typename Guess>
  ChannelError errorOf(Guess guess) const {
    ChannelError error;
    for (size_t index = 0; index < values.size(); ++index) {
      const double miss = std::abs(scale.toValue(guess(index)) - (scale.origin + scale.span * values[index]));
      error = {error.squares + miss * miss, std::max(error.worst, miss)};
    }
    return error;
  }
};

}  // namespace skewfield
