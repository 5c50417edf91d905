#include <set>

#include "tests/support/grids.hpp"
#include "tests/support/jobs.hpp"

namespace skewfield::testing {
namespace {

using ::testing::HasSubstr;

class VolumeFiles : public ::testing::Test {
 protected:
  void save(const openvdb::GridPtrVec& grids) const {
    openvdb::MetaMap metadata;
    metadata.insertMeta("shot", openvdb::StringMetadata("0420"));
    openvdb::io::File(source.string()).write(grids, metadata);
  }
  nlohmann::json goRound(const Path& input, const Flags& flags = {}) const {
    // A miss would leave an earlier model in its place.
    std::filesystem::remove(model);
    auto report = run({"fit", input, "-o", model}, flags);
    run({"bake", model, "-o", baked});
    return report;
  }

  Scratch scratch;
  Path source = scratch / "source.vdb", model = scratch / "model.skf", baked = scratch / "baked.vdb";
};

TEST_F(VolumeFiles, OrderInstancesAndFileMetadataSurviveAndGridsCanBePicked) {
  const auto first = puff("smoke", 8);
  save({first, puff("heat", 5), first->copyGrid(), puff("", 3)});
  goRound(source);
  const openvdb::GridPtrVec expected = readInOrder(source), results = readInOrder(baked);
  ASSERT_EQ(results.size(), 4U);
  for (size_t index = 0; index < results.size(); ++index) expectSameFrame(*expected[index], *results[index]);
  openvdb::io::File file(baked.string());
  file.open(false);
  EXPECT_EQ(file.getMetadata()->metaValue<std::string>("shot"), "0420");

  EXPECT_THAT([&] { queried(model, {{}}); }, failsWith("pick one: smoke[0], heat, smoke[1], [0] (see --grid)"));
  const auto picked = goRound(source, {"--grid=heat", "--grid=smoke[1]"});
  EXPECT_EQ(picked["grids"].size(), 2U);
  EXPECT_EQ(run({"eval", model, source})["grids"], picked["grids"]);
  EXPECT_THAT([&] { goRound(source, {"--grid=fuel"}); }, failsWith("no grid 'fuel'"));
}

TEST_F(VolumeFiles, NanoVdbGoesBothWays) {
  const auto grid = puff("density", 10);
  grid->setGridClass(openvdb::GRID_FOG_VOLUME);
  grid->transform().postScale(0.25);
  grid->transform().postRotate(0.5);
  grid->transform().postTranslate({1, 2, 3});
  grid->tree().addTile(2, {-256, 0, 0}, 0.5F, true);
  save({grid});
  goRound(source, {"--max-error=0"});
  run({"bake", model, "-o", scratch / "a.nvdb"});
  goRound(scratch / "a.nvdb", {"--max-error=0"});
  const auto result = readInOrder(baked).at(0);
  expectSameFrame(*grid, *result);
  EXPECT_TRUE(valuesOf(*result) == valuesOf(*grid));
}

TEST_F(VolumeFiles, OpenVdb13sHalfGridComesBackAsHalvesInTheCommonFormat) {
  // OpenVDB 13.0 wrote it: this puff as a HalfGrid with a tile, an instance of it, and the puff in floats.
  goRound(sourceFile("tests/frozen/half_grid_openvdb13.vdb"), {"--max-error=0"});
  const auto expected = halfPuff("density", 6);
  expected->tree().addTile(1, {64, 0, 0}, 0.25F, true);
  const openvdb::GridPtrVec results = readInOrder(baked);
  ASSERT_EQ(results.size(), 3U);
  expectSameFrame(*expected, *results[0]);
  EXPECT_TRUE(results[0]->saveFloatAsHalf());
  EXPECT_EQ(differenceOf(*expected, *results[0]).worst, 0);
  EXPECT_EQ(differenceOf(*expected, *results[1]).worst, 0);
  EXPECT_LT(differenceOf(*puff("", 6), *results[2]).worst, 1e-6);
  std::string bytes = readFile(baked);
  EXPECT_EQ(static_cast<uint8_t>(bytes[8]), 224);
  bytes[8] = static_cast<char>(226);
  std::ofstream(source, std::ios::binary) << bytes;
  EXPECT_THAT([&] { run({"info", source}); }, failsWith("format 226"));
}

TEST_F(VolumeFiles, ACutFileIsRefusedNotHalfRead) {
  save({puff("a", 6), puff("b", 6)});
  const std::string bytes = readFile(source);
  for (size_t length = 9; length < bytes.size(); length += length < 300 || length + 600 > bytes.size() ? 7 : 499) {
    std::ofstream(scratch / "cut.vdb", std::ios::binary) << bytes.substr(0, length);
    EXPECT_THAT([&] { run({"info", scratch / "cut.vdb"}); }, failsWith("cut short")) << length;
  }
}

TEST_F(VolumeFiles, AStaggeredGridIsReadAtItsFaces) {
  const auto grid = emptyGrid<openvdb::Vec3SGrid>("velocity");
  for (const openvdb::Coord& at : openvdb::CoordBBox(openvdb::Coord(0), openvdb::Coord(7)))
    grid->tree().setValueOn(at, at.asVec3s() - 0.5F);
  grid->setGridClass(openvdb::GRID_STAGGERED);
  save({grid});
  goRound(source, {"--max-error=0"});
  EXPECT_THAT(queried(model, {{2, 3.25, 4}, {1e300, 0, 0}}), ::testing::ElementsAre(2, 3.25, 4, 0, 0, 0));
}

/// What tests/frozen/volume_v1.skf was fitted to. Its first grid has a field and a residual.
openvdb::GridPtrVec frozenVolumeSource() {
  const auto density = halfPuff("density", 56), flame = puff("flame", 8);
  density->tree().addTile(1, {0, -8, 0}, 1, true);
  density->tree().setValueOn({20, 0, 0}, 10000);
  flame->setTransform(openvdb::math::Transform::createFrustumTransform({{-9, -14, -8}, {12, 4, 10}}, 0.5, 1, 8));
  return {density,
          withPuff(emptyGrid<openvdb::Vec3SGrid>(""), 7,
                   [](double d) { return openvdb::Vec3s(openvdb::Vec3d(d, -d * d, 2)); }),
          withPuff(emptyGrid<openvdb::Int32Grid>("ids", -1), 7, [](double d) { return static_cast<int>(500 * d); }),
          flame, emptyGrid("fuel")};
}

TEST_F(VolumeFiles, TheFrozenVolumeOfVersion1StillOpens) {
  run({"bake", sourceFile("tests/frozen/volume_v1.skf"), "-o", baked});
  const openvdb::GridPtrVec expected = frozenVolumeSource(), results = readInOrder(baked);
  ASSERT_EQ(results.size(), expected.size());
  for (size_t index = 0; index < results.size(); ++index) expectSameFrame(*expected[index], *results[index]);
  EXPECT_GE(differenceOf(*expected[0], *results[0]).psnr(), 47);
  EXPECT_GE(differenceOf<openvdb::Vec3SGrid>(*expected[1], *results[1]).psnr(), 47);
  EXPECT_TRUE(valuesOf(*results[2]) == valuesOf(*expected[2]));
}

TEST_F(VolumeFiles, TheCloudAndTheSmokeAreSmallAndLookRight) {
  SKIP_WITHOUT_PUBLIC_DATA();
  for (const auto& [name, effort, limit] : {std::tuple("wdas_cloud_sixteenth.vdb", "--effort=small", 100000),
                                            std::tuple("openvdb_smoke.vdb", "--effort=small", 160000),
                                            std::tuple("wdas_cloud_sixteenth.vdb", "--effort=fast", 120000),
                                            std::tuple("openvdb_smoke.vdb", "--effort=fast", 235000)}) {
    const Path path = publicData() / "vdb" / name;
    const auto report = goRound(path, {effort});
    EXPECT_LT(report["bytes"], limit);
    EXPECT_GE(report["grids"][0]["look"], 40);
    EXPECT_GE(differenceOf(*readInOrder(path)[0], *readInOrder(baked)[0]).psnr(), 40);
    goRound(path, {effort, "--max-error=0.02", "--steps=1"});
    EXPECT_LE(differenceOf(*readInOrder(path)[0], *readInOrder(baked)[0]).worst, 0.02);
  }
}

TEST_F(VolumeFiles, EveryPublicFileGoesRound) {
  SKIP_WITHOUT_PUBLIC_DATA();
  std::set<Path> folders;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(publicData() / "vdb")) {
    SCOPED_TRACE(entry.path());
    if (entry.is_directory()) continue;
    // One program wrote all the frames of a folder, so one goes round and the others are only read.
    if (const Path folder = entry.path().parent_path(); folder.filename() != "vdb" && !folders.insert(folder).second) {
      EXPECT_EQ(run({"info", entry.path()})["grids"].size(), readInOrder(entry).size());
      continue;
    }
    if (entry.path().stem() == "gaffer_points") {
      EXPECT_THAT([&] { goRound(entry); }, failsWith("holds points"));
      continue;
    }
    const auto report = goRound(entry, {"--steps=1", "--psnr=20"});
    EXPECT_TRUE(report["target_met"]);
    if (entry.path().stem() == "blender_liquid") {
      // Only Blender knows the types of these particles, so OpenVDB itself reads neither the source nor the bake.
      EXPECT_EQ(run({"info", baked})["carried"][0]["name"], "particles");
    } else if (entry.path().extension() == ".vdb") {
      const openvdb::GridPtrVec results = readInOrder(baked);
      const openvdb::GridPtrVec expected = readInOrder(entry);
      ASSERT_EQ(results.size(), expected.size());
      for (size_t index = 0; index < results.size(); ++index) expectSameFrame(*expected[index], *results[index]);
    }
  }
}

}  // namespace
}  // namespace skewfield::testing
