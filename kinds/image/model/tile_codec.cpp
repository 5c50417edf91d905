#include "kinds/image/model/tile_codec.hpp"

#include <numeric>
#include <utility>
#include "codec/pixels/wavelet.hpp"
#include "core/base/parallel.hpp"

namespace skewfield {
namespace {

constexpr uint8_t kMixed = 1;
constexpr uint8_t kWavelet = 2;

TileChannel getChannel(ByteReader& reader, size_t pixels) {
  TileChannel channel{getChannelCode(reader), getNetworks(reader, true)};
  size_t next = 0;
  for (size_t left = reader.getCount(pixels, "outliers"); left > 0; --left) {
    next += reader.getCount(pixels, "as a pixel's place");
    if (next >= pixels) throw Error("the file is damaged: a pixel lies outside its tile");
    channel.outliers.emplace_back(next++, reader.get<float>());
  }
  return channel;
}

TileHead getTileHead(ByteReader& reader, const ImageFormat& format, size_t pixels) {
  const auto flags = reader.get<uint8_t>();
  TileHead head{(flags & kMixed) != 0 && format.colours == 3, (flags & kWavelet) != 0};
  for (int channel = 0; channel < format.channels(); ++channel) head.channels.push_back(getChannel(reader, pixels));
  return head;
}

}  // namespace

GuidedPlane& TilePlanes::add(const ChannelCode& code) {
  const size_t channel = planes_.size();
  GuidedPlane& added = planes_.emplace_back(GuidedPlane{{size_, code.alphabet}});
  for (size_t guide = 0; guide < channel && channel < colours_; ++guide) added.guides[guide] = planes_[guide].own;
  return added;
}

std::vector<uint32_t> TilePlanes::cells() const {
  std::vector<uint32_t> all(static_cast<size_t>(size_.y) * size_.z);
  for (int y = 0; y < size_.y; ++y) {
    const auto row = all.begin() + static_cast<ptrdiff_t>(y) * size_.z;
    std::iota(row, row + size_.z, planes_[0].own.indexOf({0, y, 0}));
  }
  return all;
}

Wavefront TilePlanes::wavefront() const {
  return {planes_[0].own, [&](auto add) {
            for (int y = 0; y < size_.y; ++y) {
              for (int x = 0; x < size_.z; ++x) add(Vec3i{0, y, x});
            }
          }};
}

std::vector<float> channelValues(const TileChannel& channel, const GuidedPlane& planes, std::span<const uint32_t> cells,
                                 std::span<const int16_t> details) {
  const Dequantiser dequantiser(channel.code);
  std::vector<float> values(cells.size());
  for (size_t pixel = 0; pixel < cells.size(); ++pixel)
    values[pixel] = static_cast<float>(dequantiser(symbolOf(planes.own.cells()[cells[pixel]]), 0, details[pixel]));
  for (const auto& [pixel, value] : channel.outliers) values[pixel] = value;
  return values;
}

void toColours(const ImageHeader& header, const TileHead& head, Planes& tile) {
  std::vector<std::vector<float>>& planes = tile.channels;
  if (head.wavelet)
    parallelFor(header.format.colours, [&](size_t colour) { inverseWavelet(planes[colour], tile.width, tile.height); });
  for (size_t pixel = 0; pixel < tile.pixels() && head.mixed; ++pixel) {
    const float channels[] = {planes[0][pixel], planes[1][pixel], planes[2][pixel]};
    for (int colour = 0; colour < 3; ++colour)
      planes[colour][pixel] = channels[0] * kOutputsOfColours[0][colour] + channels[1] * kOutputsOfColours[1][colour] +
                              channels[2] * kOutputsOfColours[2][colour];
  }
  for (int colour = 0; colour < header.format.colours; ++colour) {
    for (float& value : planes[colour]) value = storedColour(header, value);
  }
}

void setExactPixels(const ExactPlanes& exact, Planes& tile) {
  for (size_t colour = 0; colour < exact.size(); ++colour) {
    for (size_t pixel = 0; pixel < tile.pixels(); ++pixel) {
      if (exact[colour][pixel] != 0) tile.channels[colour][pixel] = valueOf(exact[colour][pixel]);
    }
  }
}

std::string encodeTileHead(const TileHead& head) {
  ByteWriter writer;
  writer.put(static_cast<uint8_t>((head.mixed ? kMixed : 0) | (head.wavelet ? kWavelet : 0)));

  for (const TileChannel& channel : head.channels) {
    putChannelCode(writer, channel.code);
    putNetworks(writer, channel.networks.value());

    writer.putVarint(channel.outliers.size());
    size_t next = 0;
    for (const auto& [pixel, value] : channel.outliers) {
      writer.putVarint(pixel - std::exchange(next, pixel + 1));
      writer.put(value);
    }
  }
  return writer.bytes();
}

Planes decodeTile(std::string_view payload, const ImageHeader& header, int width, int height) {
  ByteReader reader(payload);
  Planes tile{width, height};
  const TileHead head = getTileHead(reader, header.format, tile.pixels());
  TilePlanes planes(width, height, header.format.colours);
  for (const TileChannel& channel : head.channels) {
    GuidedPlane& own = planes.add(channel.code);
    const std::vector<uint32_t> cells = planes.cells();
    std::vector<int16_t> details =
        decodeChannel(reader.getBlock(), channel.code, channel.networks->symbols, own, planes.wavefront(), false);
    if (channel.code.rawBits == 0) details = correctionsOf(channel.code, *channel.networks, own, cells);
    tile.channels.push_back(channelValues(channel, own, cells, details));
  }
  toColours(header, head, tile);
  return tile;
}

Planes decodePartlyExactTile(std::string_view payload, const ImageHeader& header, int width, int height) {
  ByteReader reader(payload);
  const ExactPlanes exact = decodeExactPixels(reader.getBlock(), header.format.colours, width, height);
  Planes tile = decodeTile(reader.rest(), header, width, height);
  setExactPixels(exact, tile);
  return tile;
}

}  // namespace skewfield
