#include <gtest/gtest.h>

#include "codec/field/field_codec.hpp"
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

}  // namespace
}  // namespace skewfield::testing
