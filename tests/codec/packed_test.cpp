#include <gtest/gtest.h>

#include <set>

#include "codec/field/hashed_codec.hpp"
#include "codec/spline/packed_codec.hpp"
#include "core/spline/node_table.hpp"
#include "tests/support/random_splines.hpp"

namespace skewfield {
namespace {

Vec3d placeOfPoint(const Vec3f& point) {
  const Vec3d centred = point.as<double>() - Vec3d::all(0.5);
  return ((centred + Vec3d::all((centred.x + centred.y + centred.z) / 3)) * kSplineShrink + Vec3d::all(2)) *
         (1 << kFinestSplineLevel);
}

/// Terms of many sizes on every level but the first, with live nodes at some points that lie close together.
struct RandomPacked {
  explicit RandomPacked(uint64_t seed) : points(60) {
    Random random(seed);
    const Vec3f centre = random.inside({{}, Vec3f::all(1)});
    std::set<uint64_t> live;
    for (Vec3f& point : points) {
      point = centre + random.direction() * random.uniform(0, 0.003F);
      live.insert(mortonKey(floorOf(placeOfPoint(point) / 8)));
    }
    field.liveNodes.assign(live.begin(), live.end());
    plain = testing::randomSplines(kSplineLevels, points, seed);
    plain.levels[0].terms.clear();
    for (int level = 1; level < kSplineLevels; ++level) {
      for (SplineTerm& term : plain.levels[level].terms)
        term.value =
            std::round(term.value / plain.levels[level].step) * static_cast<float>(1 + level % 3) * kPackedQuantum;
      field.levels[level] = packedLevel(plain.levels[level].terms);
    }
  }

  std::vector<Vec3f> points;
  SplineField plain;
  PackedSplines field;
};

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

TEST(NodeTable, ValuesAndSlopesAreThoseOfTheSumOfTerms) {
  const RandomPacked random(3);
  std::vector<Vec3d> places(random.points.size());
  std::ranges::transform(random.points, places.begin(), placeOfPoint);
  places.insert(places.end(), {places[0] + Vec3d::all(200), Vec3d::all(1e300), {NAN, 0, 0}});
  std::vector<float> values(places.size(), 1);
  std::vector<Vec3f> slopes(places.size());
  NodeTable(random.field).evaluate(places, values, slopes);
  for (size_t at = 0; at < random.points.size(); ++at) {
    const Vec3d point = random.points[at].as<double>();
    EXPECT_NEAR(values[at], testing::referenceSplineValue(random.plain, point), kPackedQuantum);
    for (int axis = 0; axis < 3; ++axis) {
      // A thousandth of a cell along one axis of the lattice.
      const Vec3d step = (cubeCorner(1 << axis).as<double>() - Vec3d::all(1.0 / 6)) *
                         (1e-3 / kSplineShrink / (1 << kFinestSplineLevel));
      const double rise = testing::referenceSplineValue(random.plain, point + step) -
                          testing::referenceSplineValue(random.plain, point - step);
      EXPECT_NEAR(slopes[at][axis], rise / 2e-3, kPackedQuantum);
    }
  }
  for (size_t at = random.points.size(); at < places.size(); ++at) EXPECT_EQ(values[at], 0);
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
