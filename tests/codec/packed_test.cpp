#include <gtest/gtest.h>

#include "codec/field/hashed_codec.hpp"
#include "codec/spline/packed_codec.hpp"
#include "tests/support/random_splines.hpp"

namespace skewfield {
namespace {

using testing::RandomPacked;

TEST(PackedSplines, EveryTermAndLiveNodeComesBack) {
  for (const PackedSplines& field : {RandomPacked(1).field, RandomPacked(2).field, PackedSplines()}) {
    ByteWriter writer;
    putPackedSplines(writer, field);
    ByteReader reader(writer.bytes());
    EXPECT_TRUE(getPackedSplines(reader) == field);
  }
}

TEST(PackedSplines, LevelsUnpackAndAdd) {
  const RandomPacked one(1);
  std::vector<SplineTerm> terms = one.plain.levels[9].terms;
  EXPECT_EQ(unpackedLevel(one.field.levels[9]).terms, terms);
  const PackedLevel other = RandomPacked(2).field.levels[9];
  for (SplineTerm& term : terms) term.value = -term.value;
  EXPECT_TRUE(one.field.levels[9] + other + packedLevel(terms) == other);
}

TEST(HashedCodec, EveryParameterComesBack) {
  for (const int dims : {2, 7}) {
    Field field(dims == 2 ? Lattice::Grid : Lattice::Simplex, dims, {Level::hashed(1, 4, 5), Level::hashed(3.5F, 2, 9)},
                {32, 2, 3});
    Random random(dims);
    for (size_t group = 0; group < field.groups().size(); ++group) {
      for (float& value : field.values(group)) value = random.bits() % 3 == 0 ? 0 : random.uniform(-3, 3);
      field.quantise(group, std::ldexp(0.7F, -5 * static_cast<int>(group)));
    }
    ByteWriter writer;
    putHashedField(writer, field);
    ByteReader reader(writer.bytes());
    const Field decoded = getHashedField(reader);
    EXPECT_TRUE(std::ranges::equal(decoded.parameters(), field.parameters()));
    EXPECT_EQ(decoded.lattice(), field.lattice());
    EXPECT_EQ(decoded.levels()[1].scale, 3.5F);
  }
}

}  // namespace
}  // namespace skewfield
