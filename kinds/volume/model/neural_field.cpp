#include "kinds/volume/model/neural_field.hpp"

#include <bit>

#include "codec/field/field_codec.hpp"
#include "codec/field/level_codec.hpp"

namespace skewfield {
namespace {

/// Splines start with their number of inherited levels, which is never this.
constexpr char kNeuralMark = 64;
constexpr int kCellDepth = std::bit_width(2U * kMiddleDensityCell - 1);
/// A lone voxel is at the corner of eight cells, so this is as many as two million of those have.
constexpr size_t kMostDensityCells = size_t{1} << 24;

}  // namespace

bool isNeuralField(std::string_view bytes) { return bytes.starts_with(kNeuralMark); }

DensityHead densityHeadOf(std::string_view bytes) {
  ByteReader reader(bytes.substr(isNeuralField(bytes) ? 1 : 0));
  return getDensityHead(reader);
}

std::string encodeNeuralField(NeuralField density) {
  if (density.cells.size() > kMostDensityCells)
    throw Error("its density is too scattered for --basis linear; use the default storage");
  ByteWriter writer;
  writer.put(kNeuralMark);
  density.inheritedLevels = density.field ? 0 : 1;
  putDensityHead(writer, density);
  writer.put(density.time);
  writer.putVarint(density.cells.size());
  CodedLevel cells{.depth = kCellDepth, .count = density.cells.size(), .vertices = std::move(density.cells)};
  cells.values.assign(cells.count, 1);
  BitCoder coder = BitCoder::encoder();
  LevelCodec(coder, 3).code(cells);
  writer.putBlock(coder.finish());
  if (density.field) putField(writer, *density.field);
  return writer.bytes();
}

NeuralField decodeNeuralField(std::string_view bytes) {
  ByteReader reader(bytes);
  reader.get<char>();
  NeuralField density{getDensityHead(reader), reader.get<float>()};
  if (!(density.time >= 0 && density.time <= 1)) throw Error("the file is damaged: a field's time is out of range");
  CodedLevel cells{.depth = kCellDepth, .count = reader.getCount(kMostDensityCells, "cells")};
  BitCoder coder = BitCoder::decoder(reader.getBlock());
  LevelCodec(coder, 3).code(cells);
  density.cells = std::move(cells.vertices);
  if (density.inheritedLevels > 0) return density;
  density.field = std::make_shared<Field>(getField(reader));
  if (density.field->dims() < 3 || density.field->outputs() != 1)
    throw Error("the file is damaged: a density's field has the wrong shape");
  return density;
}

}  // namespace skewfield
