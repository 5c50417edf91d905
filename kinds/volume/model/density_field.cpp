#include "kinds/volume/model/density_field.hpp"

#include "codec/spline/packed_codec.hpp"

namespace skewfield {
namespace {

constexpr float kLeastSpacing = 0.25F;  ///< With the next two, it bounds the work that a damaged file can ask for.
constexpr float kMostSpacing = 64;
constexpr float kMostPower = 8;
/// Past the widest field, in voxels from its centre.
constexpr int kFurthestBound = 1 << 20;

}  // namespace

DensityField wholeField(DensityField field, const PackedSplines& previous) {
  for (int level = 0; level < field.inheritedLevels; ++level)
    field.splines.levels[level] = field.splines.levels[level] + previous.levels[level];
  field.inheritedLevels = 0;
  return field;
}

void putDensityHead(ByteWriter& writer, const DensityHead& field) {
  writer.putVarint(field.inheritedLevels);
  for (int axis = 0; axis < 3; ++axis) writer.putSigned(field.lattice.centre[axis]);
  writer.put(field.lattice.spacing);
  writer.put(field.curve.peak);
  writer.put(field.curve.power);
  writer.put(static_cast<uint8_t>(!field.bounds.empty()));
  for (int axis = 0; axis < 3 && !field.bounds.empty(); ++axis) {
    writer.putSigned(std::llround(std::floor(field.bounds.low[axis])) - field.lattice.centre[axis]);
    writer.putSigned(std::llround(std::ceil(field.bounds.high[axis])) - field.lattice.centre[axis]);
  }
}

std::string encodeDensityField(const DensityField& field) {
  ByteWriter writer;
  putDensityHead(writer, field);
  putPackedSplines(writer, field.splines);
  return writer.bytes();
}

DensityHead getDensityHead(ByteReader& reader) {
  DensityHead field{.inheritedLevels = static_cast<int>(reader.getCount(kSplineLevels, "inherited levels"))};
  for (int axis = 0; axis < 3; ++axis) field.lattice.centre[axis] = static_cast<int>(reader.getSigned(INT32_MAX));
  const float spacing = field.lattice.spacing = reader.get<float>();
  const auto [peak, power] = field.curve = {reader.get<double>(), reader.get<float>()};
  if (!(spacing >= kLeastSpacing && spacing <= kMostSpacing && peak > 0 && std::isfinite(peak) && power >= 1 &&
        power <= kMostPower))
    throw Error("the file is damaged: its field's spacing or curve is out of range");
  if (reader.get<uint8_t>() == 0) return field;
  for (int axis = 0; axis < 3; ++axis) {
    for (Vec3d* corner : {&field.bounds.low, &field.bounds.high})
      (*corner)[axis] = static_cast<double>(field.lattice.centre[axis] + reader.getSigned(kFurthestBound));
  }
  if (largest(field.bounds.low - field.bounds.high) > 0)
    throw Error("the file is damaged: its field's bounds are inside out");
  return field;
}

DensityField decodeDensityField(std::string_view bytes) {
  ByteReader reader(bytes);
  DensityField field{getDensityHead(reader)};
  field.splines = getPackedSplines(reader);
  return field;
}

}  // namespace skewfield
