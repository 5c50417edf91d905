#include "kinds/image/model/image_file.hpp"

#include "codec/entropy/context_mixer.hpp"
#include "codec/field/field_codec.hpp"

namespace skewfield {
namespace {

constexpr uint8_t kHasField = 1, kHasResidual = 2;

/// `steps` is what has been coded so far; when decoding, it is also where the results go.
void codeSteps(BitCoder& coder, const int32_t* steps, int32_t* results, const int32_t* earlier, int width, int height) {
  IntegerMixer<2> mixer;
  BitCounter calm;
  size_t index = 0;
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x, ++index) {
      const PlaneResidual::Taps taps = tapsAt(steps, earlier, x, y, width);
      const auto size = [&](int tap) { return std::abs(int64_t{taps[tap]}); };
      const int64_t own = 2 * (size(0) + size(1)) + size(2) + size(3), other = 2 * size(4) + size(5) + size(6);
      const IntegerMixer<2>::Contexts contexts{
          contextOf(sizeClass(own), sizeClass(other, 15) / 2),
          contextOf(signedClass(taps[0], 3), signedClass(taps[1], 3), signedClass(taps[4], 5))};
      // Most pixels lie among zeros, and need no mixing.
      const bool zero = own + other == 0 ? coder.code(steps[index] == 0, std::clamp<uint32_t>(calm.chance, 8, 65528))
                                         : mixer.codeIsZero(coder, steps[index], contexts);
      if (own + other == 0) calm.learn(zero);
      if (zero) continue;
      const int32_t value =
          mixer.codeNonZero(coder, steps[index], contexts, [&](bool /*negative*/) { return contexts; });
      if (results != nullptr) results[index] = value;
    }
  }
}

void putResidual(ByteWriter& writer, const PlaneResidual& residual, const PlaneResidual* earlier, int width) {
  writer.put(residual.tick);
  writer.put(static_cast<uint8_t>(residual.ticksPerStep));
  for (const int32_t weight : residual.weights) writer.put(static_cast<int16_t>(weight));
  BitCoder coder = BitCoder::encoder();
  codeSteps(coder, residual.steps.data(), nullptr, earlier != nullptr ? earlier->steps.data() : nullptr, width,
            static_cast<int>(residual.steps.size()) / width);
  writer.putBlock(coder.finish());
}

PlaneResidual getResidual(ByteReader& reader, const PlaneResidual* earlier, int width, int height) {
  PlaneResidual residual{reader.get<float>(), reader.get<uint8_t>()};
  for (int32_t& weight : residual.weights) weight = reader.get<int16_t>();
  if (!(residual.tick > 0 && residual.tick < 1e31F))
    throw Error("the file is damaged: a residual's settings are out of range");
  BitCoder coder = BitCoder::decoder(reader.getBlock());
  residual.steps.resize(static_cast<size_t>(width) * height);
  codeSteps(coder, residual.steps.data(), residual.steps.data(), earlier != nullptr ? earlier->steps.data() : nullptr,
            width, height);
  return residual;
}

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
