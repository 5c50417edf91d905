#include "kinds/image/model/image_file.hpp"
#include "kinds/image/model/format1_tile.hpp"
#include "kinds/image/model/tile_codec.hpp"

namespace skewfield {
namespace {

using TileDecoder = Planes(std::string_view payload, const ImageHeader& header, int width, int height,
                           const Backend& backend);

Planes decodeResidualTile(std::string_view payload, const ImageHeader& header, int width, int height,
                          const Backend& backend) {
  return unpackTile(header, decodeFormat1Tile(payload, header.format, width, height), width, height, backend);
}

Planes decodeLearnedTile(std::string_view payload, const ImageHeader& header, int width, int height,
                         const Backend& /*backend*/) {
  return decodeTile(payload, header, width, height);
}

constexpr Decoder<TileDecoder> kTileDecoders[] = {{kTileChunk, decodeLearnedTile},
                                                  {kFormat1TileChunk, decodeResidualTile}};

}  // namespace

std::string encodeImageHeader(const ImageHeader& header) {
  const ImageFormat& format = header.format;
  ByteWriter writer;
  for (const int number : {format.width, format.height, format.colours, format.alpha ? format.premultiplied ? 2 : 1 : 0,
                           static_cast<int>(format.depth), header.orientation})
    writer.putVarint(number);
  writer.put(std::array{header.peak, header.low, header.high});
  return writer.bytes();
}

ImageHeader decodeImageHeader(std::string_view payload) {
  ByteReader reader(payload);
  const auto get = [&](size_t limit, const char* what) { return static_cast<int>(reader.getCount(limit, what)); };
  ImageFormat format{get(kLargestImageSide, "columns"), get(kLargestImageSide, "rows"), get(3, "colours")};
  const int alpha = get(2, "as its kind of alpha");
  format.alpha = alpha > 0;
  format.premultiplied = alpha == 2;
  format.depth = static_cast<Depth>(get(3, "as its depth"));
  const ImageHeader header{format, get(8, "as its orientation"), reader.get<float>(), reader.get<float>(),
                           reader.get<float>()};
  const bool ranged = format.isFloat() ? header.low <= header.high && header.low > -1e31F && header.high < 1e31F
                                       : header.low == 0 && header.high == 1;
  if (format.width == 0 || format.height == 0 || format.colours % 2 == 0 || !ranged ||
      !(header.peak > 0 && header.peak < 1e31F))
    throw Error("the file is damaged: its image makes no sense");
  return header;
}

Planes readTile(const Container& file, size_t index, const ImageHeader& header, int width, int height,
                const Backend& backend) {
  const auto& [chunk, decode] = file.decoderFor(index, kTileDecoders);
  return decode(file.read(index, chunk), header, width, height, backend);
}

}  // namespace skewfield
