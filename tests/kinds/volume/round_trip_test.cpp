// Grids through the in-memory adapter and back.
#include <openvdb/tools/LevelSetSphere.h>

#include "kinds/volume/model/volume_file.hpp"
#include "plugin/openvdb/skewfield_openvdb.hpp"
#include "tests/support/grids.hpp"
#include "tests/support/jobs.hpp"

namespace skewfield::testing {
namespace {

namespace math = openvdb::math;
namespace vdb = skf::vdb;
using openvdb::Vec3d;

openvdb::GridPtrVec roundTrip(const openvdb::GridPtrVec& grids, const skf::Flags& flags = {}) {
  const vdb::Fitted fitted = vdb::fit(grids, flags);
  EXPECT_TRUE(jsonOf(fitted.report)["target_met"]);
  openvdb::GridPtrVec results = vdb::bake(fitted.bytes);
  EXPECT_EQ(results.size(), grids.size());
  for (size_t index = 0; index < grids.size(); ++index) expectSameFrame(*grids[index], *results.at(index));
  return results;
}

class VolumeEfforts : public ::testing::TestWithParam<const char*> {};
INSTANTIATE_TEST_SUITE_P(Both, VolumeEfforts, ::testing::Values("--effort=fast", "--effort=small"));

TEST(VolumeRoundTrip, KeepsNamesOrderMetadataAndEveryKindOfTransform) {
  math::Mat4d tilted = math::rotation<math::Mat4d>(Vec3d(1, 2, 3), 0.7), sheared = tilted;
  sheared.preScale(Vec3d(0.1, -0.2, 0.3));
  sheared(1, 3) = 0;  // not -0, which prints differently
  sheared.setTranslation({1e6, 2, -3});
  const math::MapBase::Ptr maps[] = {
      std::make_shared<math::UniformScaleMap>(0.1),
      std::make_shared<math::ScaleMap>(Vec3d(1, -2, 3)),
      std::make_shared<math::TranslationMap>(Vec3d(1, 2, 3)),
      std::make_shared<math::ScaleTranslateMap>(Vec3d(0.3, 0.2, 0.1), Vec3d(4, 5, 6)),
      std::make_shared<math::UniformScaleTranslateMap>(0.3, Vec3d(4, 5, 6)),
      std::make_shared<math::UnitaryMap>(tilted),
      std::make_shared<math::AffineMap>(sheared),
      std::make_shared<math::NonlinearFrustumMap>(openvdb::BBoxd(Vec3d(-20, -15, -10), Vec3d(20, 25, 30)), 0.4, 3,
                                                  std::make_shared<math::AffineMap>(sheared))};
  const char* names[] = {"z", "", "a", "z", "", "z[0]", "d\xc3\xa9 \"x\"\n", "frustum"};
  openvdb::GridPtrVec grids;
  for (const auto& map : maps) {
    const auto grid = grids.emplace_back(puff(names[grids.size()], 6));
    grid->setTransform(std::make_shared<math::Transform>(map));
    grid->setGridClass(openvdb::GRID_FOG_VOLUME);
    grid->insertMeta("frame", openvdb::Int64Metadata(1001));
    grid->insertMeta("camera", openvdb::Mat4DMetadata(sheared));
  }
  const openvdb::GridPtrVec results = roundTrip(grids);

  const Scratch scratch;
  writeFile(scratch / "a.skf", vdb::fit(grids).bytes);
  const std::string labels[] = {"z[0]", "[0]", "a", "z[1]", "[1]", "", names[6], names[7]};
  for (const size_t index : {1, 2, 3, 4, 6, 7}) {
    const Vec3d world = grids[index]->indexToWorld(Vec3d(4.25, -4, 2));
    const auto& tree = static_cast<openvdb::FloatGrid&>(*results[index]).tree();
    EXPECT_NEAR(queried(scratch / "a.skf", {{world.x(), world.y(), world.z()}}, {"--grid", labels[index]})[0],
                0.75 * tree.getValue({4, -4, 2}) + 0.25 * tree.getValue({5, -4, 2}), 1e-5)
        << index;
  }
}

TEST_P(VolumeEfforts, RealGridsMeetTheirPsnr) {
  const auto half = halfPuff("half", 14);
  const auto precise =
      withPuff(emptyGrid<openvdb::DoubleGrid>("kelvin", 300), 14, [](double d) { return 300 + 1e-6 * d; });
  const auto velocity = withPuff(emptyGrid<openvdb::Vec3SGrid>("v"), 14,
                                 [](double d) { return openvdb::Vec3s(Vec3d(d, -5 * d * d, 0.25)); });
  velocity->setGridClass(openvdb::GRID_STAGGERED);
  velocity->setVectorType(openvdb::VEC_CONTRAVARIANT_RELATIVE);
  for (const double psnr : {25, 40, 65}) {
    const auto results =
        roundTrip({half, precise, velocity}, {GetParam(), "--steps=200", fmt::format("--psnr={}", psnr)});
    // A vector's components are each held to their own range, which kinds/volume/test_measures.py checks from both
    // sides.
    EXPECT_GE(differenceOf<openvdb::Vec3SGrid>(*velocity, *results[2]).psnr(), psnr);
    for (const Difference& found :
         {differenceOf(*half, *results[0]), differenceOf<openvdb::DoubleGrid>(*precise, *results[1])}) {
      EXPECT_GE(found.psnr(), psnr);
      EXPECT_LT(found.psnr(), psnr + 2) << "bytes were wasted";
    }
  }
}

TEST_P(VolumeEfforts, TheWorstErrorHoldsAtAnySize) {
  const auto unrounded = puff("density", 20), rounded = halfPuff("half", 20);
  unrounded->setSaveFloatAsHalf(true);
  for (const double limit : {0.1, 0.02, 4e-4, 1e-4, 1e-5, 1e-9, 0.0}) {
    const auto results =
        roundTrip({unrounded, rounded}, {GetParam(), "--steps=200", fmt::format("--max-error={}", limit)});
    EXPECT_LE(differenceOf(*unrounded, *results[0]).worst, limit);
    EXPECT_LE(differenceOf(*rounded, *results[1]).worst, limit);
  }
}

TEST(VolumeRoundTrip, IntegersBoolsAndMasksAreExact) {
  const auto ids = withPuff(emptyGrid<openvdb::Int64Grid>("ids", -1), 9,
                            [](double d) { return static_cast<int64_t>(d * 7e18) | 1; });
  const auto flags =
      withPuff(emptyGrid<openvdb::Int32Grid>("flags", 4), 9, [](double d) { return static_cast<int>(d * 5); });
  const auto cells = withPuff(emptyGrid<openvdb::Vec3IGrid>("cells"), 9,
                              [](double d) { return openvdb::Vec3i(Vec3d(900 * d, -d * 40, 1)); });
  const auto bools = withPuff(emptyGrid<openvdb::BoolGrid>("bools"), 9, [](double d) { return d > 0.4; });
  const auto mask = withPuff(emptyGrid<openvdb::MaskGrid>("mask"), 9, [](double) { return true; });
  flags->tree().setValueOff({3, -5, 1}, 77);
  flags->tree().addTile(3, {8192, 0, -4096}, 9, true);
  bools->tree().setValueOff({3, -5, 1}, true);
  mask->tree().addTile(2, {256, 0, 0}, true, true);
  const openvdb::GridPtrVec grids{ids, flags, cells, bools, mask}, results = roundTrip(grids);
  for (size_t index = 0; index < grids.size(); ++index)
    EXPECT_TRUE(valuesOf(*results[index]) == valuesOf(*grids[index])) << index;
}

TEST_P(VolumeEfforts, SentinelsAndNansNeitherChangeNorSpoilTheFit) {
  const auto grid = puff("phi", 14);
  for (int at = -8; at < 8; ++at) {
    grid->tree().setValueOn({at, -5, 1}, 10000);
    grid->tree().setValueOn({at, -3, 1}, -1e38F);
    grid->tree().setValueOn({at, -1, 2}, at < 0 ? NAN : INFINITY);
    grid->tree().setValueOff({at, 0, 0}, 0.01F * static_cast<float>(at));
  }
  grid->tree().addTile(1, {64, 0, 0}, 10000, true);
  EXPECT_GE(differenceOf(*grid, *roundTrip({grid}, {GetParam()})[0]).psnr(), 40);
}

TEST_P(VolumeEfforts, EmptyAirStaysEmptyInADenseGrid) {
  const auto grid = emptyGrid("density");
  for (const openvdb::Coord& at : openvdb::CoordBBox(openvdb::Coord(-20), openvdb::Coord(20)))
    grid->tree().setValueOn(at, 0);
  withPuff(grid, 12, [](double d) { return static_cast<float>(d); });
  const auto result = std::static_pointer_cast<openvdb::FloatGrid>(roundTrip({grid}, {GetParam()})[0]);
  for (auto voxel = grid->cbeginValueOn(); voxel; ++voxel) {
    if (*voxel == 0 && result->tree().getValue(voxel.getCoord()) != 0) FAIL() << "haze at " << voxel.getCoord();
  }
}

TEST(VolumeRoundTrip, ALevelSetKeepsItsInsideAndResamplesWithItsBand) {
  const auto sphere =
      openvdb::tools::createLevelSetSphere<openvdb::FloatGrid, openvdb::util::NullInterrupter>(2, {0.3F, 0, 0}, 0.05F);
  EXPECT_LE(differenceOf(*sphere, *roundTrip({sphere}, {"--steps=300"})[0]).rmse, 0.03 * 0.05);
  const auto coarse = std::static_pointer_cast<openvdb::FloatGrid>(
      vdb::bake(vdb::fit({sphere}, {"--steps=1"}).bytes, {"--voxel-size=0.1"})[0]);
  EXPECT_EQ(coarse->getGridClass(), openvdb::GRID_LEVEL_SET);
  EXPECT_NEAR(coarse->tree().getValue({25, 0, 0}), 0.2, 0.01);
  EXPECT_NEAR(coarse->tree().getValue({3, 0, 0}), -0.3, 1e-5);
}

TEST(VolumeRoundTrip, ResamplingKeepsTheMassInPlace) {
  const auto grid = puff("density", 16);
  grid->setTransform(math::Transform::createLinearTransform(0.5));
  const auto massOf = [](const openvdb::GridBase& base) {
    openvdb::Vec4d moments(0.0);
    for (auto voxel = static_cast<const openvdb::FloatGrid&>(base).cbeginValueOn(); voxel; ++voxel) {
      const Vec3d at = base.indexToWorld(voxel.getCoord());
      moments += openvdb::Vec4d(at.x(), at.y(), at.z(), 1) * (*voxel * base.transform().voxelVolume());
    }
    return moments;
  };
  const std::string bytes = vdb::fit({grid}, {"--psnr=55"}).bytes;
  for (const double size : {0.21, 1.4}) {
    const auto result = vdb::bake(bytes, {fmt::format("--voxel-size={}", size)})[0];
    EXPECT_DOUBLE_EQ(result->voxelSize()[0], size);
    EXPECT_LT((massOf(*result) - massOf(*grid)).length(), 0.01 * massOf(*grid).length());
  }
  EXPECT_THAT([&] { vdb::bake(bytes, {"--voxel-size=1e-4"}); }, failsWith("limit"));
}

TEST(VolumeRoundTrip, EmptyAndConstantGridsCostAFewBytes) {
  const auto constant = emptyGrid("shadow");
  for (const openvdb::Coord& at : openvdb::CoordBBox(openvdb::Coord(0), openvdb::Coord(63)))
    constant->tree().setValueOn(at, -1);
  const openvdb::GridPtrVec grids{emptyGrid("flame", 2), constant};
  EXPECT_TRUE(valuesOf(*roundTrip(grids)[1]) == valuesOf(*constant));
  EXPECT_LT(vdb::fit(grids).bytes.size(), 300U);
}

TEST(VolumeRoundTrip, OnlyAGridThatTakesNextToNoBytesHasLargeBricks) {
  const auto grid = puff("density", 40);
  const auto bricksAt = [&](const std::string& psnr) {
    GridSet set;
    set.add({{}, Value(sizeof(float), '\0')},
            Container(vdb::fit({grid}, {"--effort=small", "--steps=1", psnr}).bytes).payload(1, kGridChunk));
    return set.head(0).bricks.size();
  };
  EXPECT_EQ(bricksAt("--psnr=10"), 1U);
  EXPECT_GT(bricksAt("--psnr=60"), 3U);
}

TEST(VolumeRoundTrip, PuffsAtTheEndsOfIndexSpaceCostWhatNeighboursDo) {
  const auto twoPuffs = [](int gap) {
    return withPuff(
        puff("density", 12, openvdb::Coord(-gap)), 12, [](double d) { return static_cast<float>(d); },
        openvdb::Coord(gap));
  };
  const auto far = twoPuffs(2147483600);
  EXPECT_GE(differenceOf(*far, *roundTrip({far})[0]).psnr(), 40);
  EXPECT_LT(vdb::fit({far}).bytes.size(), 2 * vdb::fit({twoPuffs(16)}).bytes.size());
}

TEST_P(VolumeEfforts, ASizeLimitIsFilledAndAMissIsReported) {
  const auto grid = puff("density", 24);
  const vdb::Fitted sized = vdb::fit({grid}, {GetParam(), "--max-size=9000", "--steps=200"});
  EXPECT_LE(sized.bytes.size(), 9000U);
  EXPECT_GT(sized.bytes.size(), 8000U);
  EXPECT_TRUE(jsonOf(sized.report)["target_met"]);
  EXPECT_FALSE(
      jsonOf(vdb::fit({grid}, {GetParam(), "--max-size=9000", "--steps=200", "--psnr=100"}).report)["target_met"]);
  EXPECT_FALSE(jsonOf(vdb::fit({grid}, {"--max-size=50"}).report)["target_met"]);
}

}  // namespace
}  // namespace skewfield::testing
