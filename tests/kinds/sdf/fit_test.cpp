#include "core/base/random.hpp"
#include "io/mesh/mesh_file.hpp"
#include "tests/support/jobs.hpp"
#include "tests/support/meshes.hpp"

namespace skewfield::testing {
namespace {

class FitMesh : public ::testing::Test {
 protected:
  nlohmann::json fit(const Mesh& mesh, const Flags& flags) {
    io::writeMesh(source, mesh);
    return run({"fit", source, "-o", model}, flags);
  }

  Scratch scratch;
  Path source = scratch / "mesh.ply", model = scratch / "model.skf";
};

TEST_F(FitMesh, ASphereHasItsDistanceAndGradientWithEachBasisAndLattice) {
  for (const std::string choice : {"--basis=smooth", "--basis=linear", "--lattice=grid"}) {
    const auto report = fit(sphereMesh(2, 96), {choice});
    EXPECT_TRUE(report["target_met"]);
    EXPECT_LT(report["bytes"], 25000);
    Random random(1);
    std::vector<Vec3d> points(3000);
    constexpr double kRadii[] = {2, 2, 2, 0.6, 1.5, 2.2, 2.6, 5, 100, 1e9};
    for (size_t at = 0; at < points.size(); ++at) points[at] = random.direction().as<double>() * kRadii[at % 10];
    const std::vector<double> rows = queried(model, points, {"--gradient"});
    double surfaceError = 0, alignment = 0;
    for (size_t at = 0; at < points.size(); ++at) {
      const double exact = length(points[at]) - 2;
      ASSERT_NEAR(rows[4 * at], exact, 0.008 + 0.1 * std::min(std::abs(exact), 2.0));
      surfaceError += at % 10 < 3 ? std::abs(rows[4 * at]) / 900 : 0;
      alignment += dot(Vec3d{rows[4 * at + 1], rows[4 * at + 2], rows[4 * at + 3]}, normalised(points[at])) / 3000;
    }
    EXPECT_LT(surfaceError / (4 * std::sqrt(3)), 1.3e-4) << "1e-4, and the facets' own error";
    EXPECT_NEAR(alignment, 1, 0.03);
  }
}

TEST_F(FitMesh, ADraftOfABoxFarFromTheOriginIsRightEverywhere) {
  const Vec3d corner{412345.678, 5812345.678, 120};
  const Box3d box{corner, corner + kBox.high};
  const auto report = fit(boxMesh(box), {"--storage=field", "--quality=draft"});
  Random random(1);
  std::vector<Vec3d> points{box.centre()};
  while (points.size() < 2000)
    points.push_back(corner + random.inside({Vec3f::all(-0.1F), {1.1F, 2.1F, 1.6F}}).as<double>());
  const std::vector<double> distances = queried(model, points);
  for (size_t at = 0; at < points.size(); ++at) ASSERT_NEAR(distances[at], boxDistance(points[at], box), 0.03);
  EXPECT_EQ(run({"eval", model, source})["mean"], report["mean"]);
  EXPECT_TRUE(std::isnan(queried(model, {{0, std::nan(""), 0}})[0]));
}

TEST_F(FitMesh, TheSameSeedGivesTheSameBytes) {
  const auto bytesWithSeed = [&](uint64_t seed) {
    EXPECT_LE(fit(boxMesh(), {"--storage=field", "--steps=4", "--seed", std::to_string(seed), "--device=cpu"})["steps"],
              4);
    return readFile(model);
  };
  const std::string first = bytesWithSeed(1);
  EXPECT_EQ(bytesWithSeed(1), first);
  EXPECT_NE(bytesWithSeed(2), first);
}

TEST_F(FitMesh, ASizeLimitIsKeptAndAMissIsReported) {
  const auto report = fit(boxMesh(), {"--storage=field", "--error=1e-5", "--max-size=1500"});
  EXPECT_LE(std::filesystem::file_size(model), 1500U);
  EXPECT_GT(std::filesystem::file_size(model), 1000U);
  EXPECT_LT(report["mean"], 2e-3);
  EXPECT_FALSE(report["target_met"]);
  EXPECT_EQ(report["missed"][0]["limit"], "mean");
  EXPECT_EQ(report["missed"][0]["reached"], report["mean"]);
}

TEST_F(FitMesh, TheBunnyMeetsTheStandardAndIsSolid) {
  SKIP_WITHOUT_PUBLIC_DATA();
  const auto report = run({"fit", publicData() / "meshes/stanford-bunny.obj", "-o", model});
  EXPECT_LE(report["mean"], 1e-4);
  EXPECT_LE(report["p99"], 6e-4);
  EXPECT_NEAR(report["slope"], 1, 0.05);
  EXPECT_LE(report["contact_distance"], 0.12);
  EXPECT_LE(report["contact_degrees"], 18);
  EXPECT_EQ(report["wrong_sign_share"], 0);
  EXPECT_LE(report["bytes"], 25000);
  EXPECT_LT(queried(model, {{-0.02, 0.07, 0.01}})[0], -0.02);
}

}  // namespace
}  // namespace skewfield::testing
