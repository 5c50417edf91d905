#pragma once
// A tile of format 2: a plane of the learned coder for each colour channel, and one for alpha.

#include <deque>

#include "codec/learned/channel_code.hpp"
#include "codec/pixels/exact_pixels.hpp"
#include "kinds/image/model/image_tile.hpp"

namespace skewfield {

struct TileChannel {
  ChannelCode code;
  std::optional<ChannelNetworks> networks;

  /// The few numbers that lie beyond the curve, such as a lamp's, each with its index.
  std::vector<std::pair<uint32_t, float>> outliers;
};

struct TileHead {
  /// The colour channels are brightness and two colour differences. Otherwise they are red, green and blue, whose
  /// worst errors can be bounded.
  bool mixed = false;
  /// The colour channels hold wavelet coefficients, which suit photographs. Otherwise they hold pixels.
  bool wavelet = false;
  std::vector<TileChannel> channels;
};

/// A tile's planes, made one after another, since each guides the next. The encoder and the decoder both use it.
class TilePlanes {
 public:
  TilePlanes(int width, int height, int colours) : size_{1, height, width}, colours_(colours) {}

  /// Starts the next channel, with unknown cells. The reference lasts as long as this.
  GuidedPlane& add(const ChannelCode& code);
  const GuidedPlane& operator[](size_t channel) const { return planes_[channel]; }
  /// Of the pixels, row by row.
  std::vector<uint32_t> cells() const;
  Wavefront wavefront() const;

 private:
  Vec3i size_;
  size_t colours_;
  std::deque<GuidedPlane> planes_;
};

/// A channel's numbers. `details` are its raw bits or its corrections.
std::vector<float> channelValues(const TileChannel& channel, const GuidedPlane& planes, std::span<const uint32_t> cells,
                                 std::span<const int16_t> details);
/// Turns the channels' values into colours as the image holds them.
void toColours(const ImageHeader& header, const TileHead& head, Planes& tile);
void setExactPixels(const ExactPlanes& exact, Planes& tile);

std::string encodeTileHead(const TileHead& head);
/// A head, and then a block for each channel from encodeChannel.
Planes decodeTile(std::string_view payload, const ImageHeader& header, int width, int height);
/// A block from encodeExactPixels, and then the same.
Planes decodePartlyExactTile(std::string_view payload, const ImageHeader& header, int width, int height);

}  // namespace skewfield
