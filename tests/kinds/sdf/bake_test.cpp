#include <openvdb/openvdb.h>
#include <openvdb/tools/Diagnostics.h>

#include <map>

#include "io/mesh/mesh_file.hpp"
#include "tests/support/files.hpp"
#include "tests/support/jobs.hpp"
#include "tests/support/meshes.hpp"

namespace skewfield::testing {
namespace {

class BakeSdf : public ::testing::Test {
 protected:
  openvdb::FloatGrid::Ptr baked(const Flags& flags) {
    run({"bake", model, "-o", scratch / "out.vdb"}, flags);
    openvdb::io::File file((scratch / "out.vdb").string());
    file.open(false);
    return openvdb::gridPtrCast<openvdb::FloatGrid>(file.getGrids()->at(0));
  }

  Scratch scratch;
  Path model = sourceFile("tests/frozen/box_simplex_v1.skf");
};

TEST_F(BakeSdf, WritesAProperLevelSetAtAnyResolution) {
  for (const int resolution : {16, 77, 300}) {
    SCOPED_TRACE(resolution);
    const auto grid = baked({"--resolution", std::to_string(resolution)});
    EXPECT_EQ(openvdb::tools::checkLevelSet(*grid, 8), "");
    EXPECT_DOUBLE_EQ(grid->voxelSize()[0], 2.0 / resolution);
    const auto values = grid->getConstAccessor();
    for (const openvdb::Coord& at : grid->evalActiveVoxelBoundingBox().expandBy(2)) {
      const openvdb::Vec3d world = grid->indexToWorld(at);
      const double exact =
          std::clamp<double>(boxDistance({world.x(), world.y(), world.z()}), -grid->background(), grid->background());
      if (std::abs(values.getValue(at) - exact) > 0.02 + 0.1 * std::abs(exact))
        FAIL() << "at " << at << ": " << values.getValue(at);
    }
  }
}

TEST_F(BakeSdf, FogIsOneInsideAndNothingOutside) {
  const auto grid = baked({"--voxel-size=0.02", "--as=fog"});
  EXPECT_EQ(openvdb::tools::checkFogVolume(*grid), "");
  EXPECT_EQ(grid->getName(), "density");
  EXPECT_EQ(grid->tree().getValue({25, 50, 37}), 1);
  EXPECT_FALSE(grid->tree().isValueOn({-2, 50, 37}));
}

TEST_F(BakeSdf, AMeshIsClosedAndFacesOutward) {
  run({"bake", model, "-o", scratch / "out.ply", "--resolution=90"});
  const Mesh mesh = std::get<Mesh>(io::readMeshOrPoints(scratch / "out.ply"));
  EXPECT_NEAR(volumeOf(mesh), 3, 0.02);
  std::map<std::pair<uint32_t, uint32_t>, int> edges;
  for (const Face& face : mesh.faces) {
    for (int side = 0; side < 3; ++side) {
      const uint32_t from = face[side], to = face[(side + 1) % 3];
      edges[std::minmax(from, to)] += from < to ? 1 : -1;
    }
  }
  EXPECT_THAT(edges, ::testing::Each(::testing::Pair(::testing::_, 0)));
}

TEST_F(BakeSdf, AGridPastTheLimitIsRefused) {
  EXPECT_THAT([&] { baked({"--voxel-size=1e-7"}); }, failsWith("voxels across"));
  EXPECT_THAT([&] { baked({"--resolution=16384"}); }, failsWith("limit"));
  EXPECT_TRUE(std::filesystem::is_empty(scratch.folder()));
}

}  // namespace
}  // namespace skewfield::testing
