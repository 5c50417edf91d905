#include "kinds/image/model/image_file.hpp"

#include "codec/field/field_codec.hpp"
#include "codec/pixels/plane_codec.hpp"

namespace skewfield {
namespace {

constexpr uint8_t kHasField = 1, kHasResidual = 2;

using TileDecoder = Planes(std::string_view payload, const ImageHeader& header, int width, int height,
                           const Backend& backend);

Planes decodeResidualTile(std::string_view payload, const ImageHeader& header, int width, int height,
                          const Backend& backend) {
  return unpackTile(header, decodeTile(payload, header.format, width, height), width, height, backend);
}

constexpr Decoder<TileDecoder> kTileDecoders[] = {{kTileChunk, decodeResidualTile}};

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

std::string encodeTile(const PackedTile& tile, int width) {
  ByteWriter writer;
  writer.put(static_cast<uint8_t>((tile.field ? kHasField : 0) | (tile.colours.empty() ? 0 : kHasResidual)));
  if (tile.field) putField(writer, *tile.field);
  for (size_t colour = 0; colour < tile.colours.size(); ++colour)
    putResidual(writer, tile.colours[colour], colour > 0 ? &tile.colours[colour - 1] : nullptr, width);
  if (tile.alpha) putResidual(writer, *tile.alpha, nullptr, width);
  return writer.bytes();
}

PackedTile decodeTile(std::string_view payload, const ImageFormat& format, int width, int height) {
  ByteReader reader(payload);
  const auto parts = reader.get<uint8_t>();
  PackedTile tile;
  if ((parts & kHasField) != 0) tile.field = getField(reader);
  if (tile.field && (tile.field->dims() != 2 || tile.field->outputs() != format.colours))
    throw Error("the file is damaged: a tile's field has the wrong shape");
  for (int colour = 0; colour < format.colours && (parts & kHasResidual) != 0; ++colour)
    tile.colours.push_back(getResidual(reader, colour > 0 ? &tile.colours.back() : nullptr, width, height));
  if (format.alpha) tile.alpha = getResidual(reader, nullptr, width, height);
  return tile;
}

Planes readTile(const Container& file, size_t index, const ImageHeader& header, int width, int height,
                const Backend& backend) {
  const auto& [chunk, decode] = file.decoderFor(index, kTileDecoders);
  return decode(file.read(index, chunk), header, width, height, backend);
}

}  // namespace skewfield
