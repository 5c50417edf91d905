#pragma once

#include "kinds/image/fit/image_error.hpp"
#include "kinds/image/fit/sort_pixels.hpp"
#include "kinds/image/model/tile_codec.hpp"
#include "train/learned/network_choice.hpp"
#include "train/learned/quantiser.hpp"

namespace skewfield {

/// One tile on its way into symbols. Its colours have even steps, so many `levels` to each one's peak. Alpha is exact
/// for whole numbers; floats keep 0 and 1, and are within 1/8192 between them.
class TileQuantiser {
 public:
  /// The first three must outlive it. `worst` bounds the error of every colour, and must be infinite if the head says
  /// that they are mixed or a wavelet's.
  TileQuantiser(const ImageHeader& header, const ImageTraits& traits, const SortedTile& sorted, double worst,
                TileHead form);

  TileHead head;

  /// The fewest that keep to the worst error, and the most that a code can have.
  double fewestLevels() const;
  double mostLevels() const;
  /// With infinitely many levels, whole numbers are exact.
  ImageError quantise(double levels);

  /// The rest are of the latest call of `quantise`.
  NetworkShape shapeOf(NetworkRole role, size_t channel) const;
  ChannelSample sample(size_t channel) const;
  std::string encode() const;

 private:
  struct Channel {
    std::vector<float> values;
    Range range;
    double peak = 1;
    std::vector<uint16_t> places;
  };

  ChannelCode exactCode(size_t channel) const;
  CodeRequest requestFor(size_t channel, double levels) const;
  std::vector<float> quantiseChannel(size_t channel, ChannelCode code);

  const ImageHeader* header_;
  const ImageTraits* traits_;
  const SortedTile* tile_;
  double worst_;
  std::vector<Channel> channels_;
  TilePlanes planes_;
};

}  // namespace skewfield
