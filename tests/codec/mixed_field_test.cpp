#include <gtest/gtest.h>

#include "codec/field/field_codec.hpp"
#include "core/base/parallel.hpp"
#include "core/base/random.hpp"
#include "core/field/support.hpp"
#include "cpu/backend.hpp"

namespace skewfield::testing {
namespace {

TEST(MixedField, SparseLevelsAndThenHashedOnesComeBackAsTheSameFunction) {
  Random random(1);
  std::vector<float> points(400);
  for (float& coordinate : points) coordinate = random.uniform();
  const std::vector<float> everywhere(points.size() / 2, 1);
  const Level sparse = Level::sparse(5, 2, verticesWhereWrong(Lattice::Simplex, 5, {points, 2}, everywhere, 0));
  const Level hashed = Level::hashed(20, 4, 6);
  for (const std::vector<Level>& levels : {std::vector{sparse}, {hashed}, {sparse, hashed, hashed}}) {
    Field field(Lattice::Simplex, 2, levels, {});
    for (size_t group = 0; group < field.groups().size(); ++group) {
      for (float& value : field.values(group)) value = random.uniform(-1, 1);
      field.quantise(group, 0.125F);
    }
    ByteWriter writer;
    putMixedField(writer, field);
    ByteReader reader(writer.bytes());
    const Field read = getMixedField(reader);
    std::vector<float> expected(everywhere.size()), found(everywhere.size());
    cpu::makeBackend()->evaluator(field)->evaluate(points, expected, {});
    cpu::makeBackend()->evaluator(read)->evaluate(points, found, {});
    EXPECT_EQ(found, expected);
  }
}

TEST(MixedField, ALargeOneIsCutIntoRegionsAndIsTheSameOnAnyNumberOfThreads) {
  Random random(2);
  std::vector<Level> levels;
  for (const float scale : {8.0F, 16.0F, 32.0F})
    levels.push_back(Level::sparse(scale, 2, verticesCovering(Lattice::Simplex, scale, {{}, Vec3f::all(1)})));
  // Only a part of space has this level, and it reads the regions of the one before.
  levels.push_back(Level::sparse(64, 1, verticesCovering(Lattice::Simplex, 64, {{}, {1, 0.5F, 0.1F}})));
  Field field(Lattice::Simplex, 3, levels, {});
  for (size_t group = 0; group < field.groups().size(); ++group) {
    for (float& value : field.values(group)) value = random.uniform(-1, 1);
    field.quantise(group, 0.125F);
  }
  const std::string bytes = encodeField(field);
  EXPECT_EQ(bytes[0], 16) << "the stream's version should be 2";
  withThreads(1, [&] { EXPECT_EQ(encodeField(field), bytes); });
  ByteReader reader(bytes);
  const Field read = getField(reader);
  std::vector<float> points(30000), expected(10000), found(10000);
  for (float& coordinate : points) coordinate = random.uniform();
  cpu::makeBackend()->evaluator(field)->evaluate(points, expected, {});
  cpu::makeBackend()->evaluator(read)->evaluate(points, found, {});
  EXPECT_EQ(found, expected);
  ByteReader cut(std::string_view(bytes).substr(0, bytes.size() - 100));
  EXPECT_THROW(getField(cut), Error);
}

}  // namespace
}  // namespace skewfield::testing
