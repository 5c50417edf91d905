#include <gtest/gtest.h>

#include "codec/spline/spline_codec.hpp"
#include "core/spline/block_tree.hpp"
#include "tests/support/random_splines.hpp"

namespace skewfield {
namespace {

SplineField scatteredSplines(int levels, size_t spots, uint64_t seed) {
  Random random(seed);
  std::vector<Vec3f> points(spots);
  for (Vec3f& point : points) point = random.inside(Box3f{{}, Vec3f::all(1)}.padded(kSplinePadding));
  return testing::randomSplines(levels, points, seed);
}

std::string bytesOfSplines(const SplineField& field) {
  ByteWriter writer;
  putSplineField(writer, field);
  return writer.bytes();
}

TEST(SplineCodec, EveryTermComesBack) {
  for (int levels = 1; levels <= kSplineLevels; ++levels) {
    SplineField field = scatteredSplines(levels, 1 + levels * 7 % 30, levels);
    if (levels > 4) field.levels[levels / 2].terms.clear();
    const std::string bytes = bytesOfSplines(field);
    ByteReader reader(bytes);
    const SplineField decoded = getSplineField(reader);
    ASSERT_EQ(decoded.levels.size(), field.levels.size());
    for (int level = 0; level < levels; ++level) EXPECT_EQ(decoded.levels[level].terms, field.levels[level].terms);
    EXPECT_TRUE(reader.rest().empty());
  }
}

TEST(SplineCodec, AFieldWithNoTermsComesBack) {
  const std::string bytes = bytesOfSplines({std::vector<SplineLevel>(5)});
  ByteReader reader(bytes);
  EXPECT_EQ(getSplineField(reader).termCount(), 0U);
}

TEST(SplineCodec, AFileCutShortIsRefused) {
  const std::string bytes = bytesOfSplines(scatteredSplines(8, 20, 1));
  ByteReader reader(std::string_view(bytes).substr(0, bytes.size() / 2));
  EXPECT_THROW(getSplineField(reader), Error);
}

TEST(BlockTree, RefusesAFieldPastTheLimitBeforeTakingTheMemory) {
  SplineField field{std::vector<SplineLevel>(kSplineLevels)};
  for (uint64_t term = 0; term < kMaxSplineBlocks / 4; ++term) field.levels.back().terms.push_back({term << 18, 1});
  EXPECT_GT(BlockTree::blocksFor(field), kMaxSplineBlocks);
  EXPECT_THROW(BlockTree{field}, Error);
}

}  // namespace
}  // namespace skewfield
