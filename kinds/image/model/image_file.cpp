#include "kinds/image/model/image_file.hpp"
#include "kinds/image/model/format1_tile.hpp"
#include "kinds/image/model/tile_codec.hpp"

namespace skewfield {
namespace {

using TileDecoder = Planes(std::string_view payload, const ImageHeader& header, int width, int height,
                           const QueryBackend& backend);

Planes decodeResidualTile(std::string_view payload, const ImageHeader& header, int width, int height,
                          const QueryBackend& backend) {
  return pixelsOfFormat1(header, decodeFormat1Tile(payload, header.format, width, height), width, height, backend);
}

Planes decodeLearnedTile(std::string_view payload, const ImageHeader& header, int width, int height,
                         const QueryBackend& /*backend*/) {
  return decodeTile(payload, header, width, height);
}

Planes decodeLearnedAndExactTile(std::string_view payload, const ImageHeader& header, int width, int height,
                                 const QueryBackend& /*backend*/) {
  return decodePartlyExactTile(payload, header, width, height);
}

constexpr Decoder<TileDecoder> kTileDecoders[] = {{kPartlyExactTileChunk, decodeLearnedAndExactTile},
                                                  {kTileChunk, decodeLearnedTile},
                                                  {kFormat1TileChunk, decodeResidualTile}};

enum TagFlags : uint8_t { kHasWindows = 1, kHasChromaticities = 2 };

bool hasTags(const ImageHeader& header) { return header.tags.windows || !header.tags.colours.isSrgb(); }

void putTags(ByteWriter& writer, const ImageTags& tags) {
  writer.put<uint8_t>((tags.windows ? kHasWindows : 0) | (tags.colours.chromaticities ? kHasChromaticities : 0));
  if (tags.windows) writer.put(*tags.windows);
  if (tags.colours.chromaticities) writer.put(*tags.colours.chromaticities);
  writer.putBlock(tags.colours.profile);
}

bool fits(const Windows& windows, const ImageHeader& header) {
  return windows.makeSense() && header.orientation == 1 && windows.asStored(windows.both()) == header.turn().shown();
}

ImageTags getTags(ByteReader& reader, const ImageHeader& header) {
  ImageTags tags;
  const auto flags = reader.get<uint8_t>();
  if ((flags & kHasWindows) != 0) tags.windows = reader.get<Windows>();
  if ((flags & kHasChromaticities) != 0) tags.colours.chromaticities = reader.get<std::array<float, 8>>();
  tags.colours.profile = reader.getBytes(reader.getCount(kLargestColourProfile, "bytes of colour profile"));
  if (tags.windows && !fits(*tags.windows, header)) throw Error("the file is damaged: its windows make no sense");
  return tags;
}

}  // namespace

const Chunk& chunkFor(const ImageHeader& header) { return hasTags(header) ? kTaggedImageChunk : kImageChunk; }

std::string encodeImageHeader(const ImageHeader& header) {
  const ImageFormat& format = header.format;
  ByteWriter writer;
  for (const int number : {format.width, format.height, format.colours, format.alpha ? format.premultiplied ? 2 : 1 : 0,
                           static_cast<int>(format.depth), header.orientation})
    writer.putVarint(number);
  writer.put(std::array{header.peak, header.low, header.high});
  if (hasTags(header)) putTags(writer, header.tags);
  return writer.bytes();
}

ImageHeader decodeImageHeader(std::string_view payload, bool tagged) {
  ByteReader reader(payload);
  const auto get = [&](size_t limit, const char* what) { return static_cast<int>(reader.getCount(limit, what)); };
  ImageFormat format{get(kLargestImageSide, "columns"), get(kLargestImageSide, "rows"), get(3, "colours")};
  const int alpha = get(2, "as its kind of alpha");
  format.alpha = alpha > 0;
  format.premultiplied = alpha == 2;
  format.depth = static_cast<Depth>(get(3, "as its depth"));
  ImageHeader header{format, get(8, "as its orientation"), reader.get<float>(), reader.get<float>(),
                     reader.get<float>()};
  const bool ranged = format.isFloat() ? header.low <= header.high && header.low > -1e31F && header.high < 1e31F
                                       : header.low == 0 && header.high == 1;
  if (format.width == 0 || format.height == 0 || format.colours % 2 == 0 || !ranged ||
      !(header.peak > 0 && header.peak < 1e31F))
    throw Error("the file is damaged: its image makes no sense");
  if (tagged) header.tags = getTags(reader, header);
  return header;
}

ImageHeader readImageHeader(const Container& file) {
  const bool tagged = file.is(0, kTaggedImageChunk);
  return decodeImageHeader(file.read(0, tagged ? kTaggedImageChunk : kImageChunk), tagged);
}

Planes readTile(const Container& file, size_t index, const ImageHeader& header, int width, int height,
                const QueryBackend& backend) {
  const auto& [chunk, decode] = file.decoderFor(index, kTileDecoders);
  return decode(file.read(index, chunk), header, width, height, backend);
}

}  // namespace skewfield
