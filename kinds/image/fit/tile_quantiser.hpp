#pragma once

#include "kinds/common/fit/network_choice.hpp"
#include "kinds/common/fit/quantiser.hpp"
#include "kinds/image/model/tile_codec.hpp"

namespace skewfield {

/// One tile on its way into symbols. Its colours have even steps, so many `levels` to the image's peak. Alpha is exact
/// for whole numbers; floats keep 0 and 1, and are within 1/8192 between them.
class TileQuantiser {
 public:
  /// The header and the tile must outlive it. `worst` bounds the error of every colour, and must be infinite for a
  /// wavelet.
  TileQuantiser(const ImageHeader& header, const Planes& tile, double worst, bool wavelet);

  TileHead head;

  /// The fewest that keep to the worst error.
  double fewestLevels() const;
  /// Returns the root-mean-square error of the colours. With infinitely many levels, whole numbers are exact.
  double quantise(double levels);

  /// The rest are of the latest call of `quantise`.
  NetworkShape shapeOf(NetworkRole role, size_t channel) const;
  ChannelSample sample(size_t channel) const;
  std::string encode() const;

 private:
  struct Channel {
    std::vector<float> values;
    Range range;

    std::vector<uint16_t> places;
  };

  ChannelCode exactCode(size_t channel) const;
  CodeRequest requestFor(size_t channel, double levels) const;
  std::vector<float> quantiseChannel(size_t channel, ChannelCode code);

  const ImageHeader* header_;
  const Planes* tile_;
  double worst_;
  std::vector<Channel> channels_;
  TilePlanes planes_;
};

}  // namespace skewfield
