#include "geometry/mesh_shape.hpp"

#include "tests/support/files.hpp"
#include "tests/support/meshes.hpp"

namespace skewfield::testing {
namespace {

using Exact = std::function<double(const Vec3d&)>;
using ::testing::HasSubstr;

double plainBox(const Vec3d& point) { return boxDistance(point); }

/// Compares distances at random points, and returns the notes.
std::string expectDistances(const Mesh& mesh, const Exact& exact, double shell = 0, double slack = 1e-4) {
  std::string notes;
  const auto shape =
      geometry::shapeOfMesh(mesh, shell, {.onNote = [&](const std::string& note) { notes += note + '\n'; }});
  Random random(1);
  for (int probe = 0; probe < 3000 && !::testing::Test::HasFailure(); ++probe) {
    const Vec3f near = shape->surfacePoint(random.uniform(), random).position + random.direction() * 0.003F;
    const Vec3f point = probe % 2 == 0 ? near : random.inside(shape->frame().domain());
    const double expected = exact(shape->frame().toWorld(point.as<double>())), scale = shape->frame().scale();
    EXPECT_NEAR(shape->signedDistance(point, 0.01F) * scale, expected, 0.011 * std::abs(expected) + slack * scale);
  }
  return notes;
}

TEST(MeshShape, ACleanBoxNeedsNoRepair) { EXPECT_EQ(expectDistances(boxMesh(), plainBox), ""); }

TEST(MeshShape, TurnsAMeshThatIsInsideOut) {
  EXPECT_THAT(expectDistances(insideOut(boxMesh()), plainBox), HasSubstr("turned 12"));
}

TEST(MeshShape, TurnsSingleFlippedFaces) {
  Mesh mesh = boxMesh();
  for (const int face : {0, 3, 4, 9}) std::swap(mesh.faces[face][0], mesh.faces[face][1]);
  EXPECT_THAT(expectDistances(mesh, plainBox), HasSubstr("turned 4"));
}

TEST(MeshShape, DropsDoubledAndEmptyFaces) {
  Mesh mesh = joined(boxMesh(), insideOut(boxMesh()));
  mesh.faces.push_back({0, 0, 1});
  const std::string notes = expectDistances(mesh, plainBox);
  EXPECT_THAT(notes, HasSubstr("12 doubled faces"));
  EXPECT_THAT(notes, HasSubstr("1 face with no area"));
}

TEST(MeshShape, WeldsASoup) {
  Mesh soup;
  const Mesh box = boxMesh();
  for (const auto& [a, b, c] : box.faces)
    soup = joined(soup, {{box.vertices[a], box.vertices[b], box.vertices[c]}, {{0, 1, 2}}});
  expectDistances(soup, plainBox);
}

TEST(MeshShape, ClosesAHole) {
  Mesh mesh = boxMesh();
  mesh.faces.pop_back();
  EXPECT_THAT(expectDistances(mesh, plainBox, 0, 0.01), HasSubstr("closed holes"));
}

TEST(MeshShape, MeasuresToTheUnionOfOverlappingParts) {
  const Mesh mesh = joined(boxMesh({{0, 0, 0}, {1, 1.2, 1.5}}), boxMesh({{0, 0.8, 0}, {1, 2, 1.5}}));
  EXPECT_THAT(expectDistances(mesh, plainBox), HasSubstr("merged overlapping parts"));
}

TEST(MeshShape, KeepsACavity) {
  const Box3d cavity = kBox.padded(-0.3);
  const Exact hollow = [&](const Vec3d& point) { return std::max(boxDistance(point), -boxDistance(point, cavity)); };
  EXPECT_THAT(expectDistances(joined(boxMesh(), insideOut(boxMesh(cavity))), hollow), HasSubstr("1 cavity"));
}

TEST(MeshShape, LosesNothingFarFromTheOriginOrAtATinySize) {
  for (const Box3d& box : {Box3d{{412345, 5812345, 120}, {412346, 5812347, 121.5}}, Box3d{{}, {1e-5, 2e-5, 1.5e-5}}}) {
    expectDistances(boxMesh(box), [&](const Vec3d& point) { return boxDistance(point, box); });
  }
}

TEST(MeshShape, ASheetNeedsAThickness) {
  const Mesh sheet{{{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}}, {{0, 1, 2}, {0, 2, 3}}};
  EXPECT_THAT([&] { geometry::shapeOfMesh(sheet, 0, {}); }, failsWith("--shell"));
  expectDistances(
      sheet,
      [](const Vec3d& point) {
        return boxDistance(point, {{}, {1, 1, 0}}) - 0.05;
      },
      0.1, 1e-3);
}

TEST(MeshShape, ASheetBesideASolidIsKeptAndReported) {
  const Mesh sheet{{{2, 0, 0}, {3, 0, 0}, {3, 1, 0}}, {{0, 1, 2}}};
  std::string notes;
  const auto shape =
      geometry::shapeOfMesh(joined(boxMesh(), sheet), 0, {.onNote = [&](const std::string& note) { notes += note; }});
  EXPECT_LT(shape->signedDistance(shape->frame().toUnit({2.8, 0.2, 0}).as<float>(), 1), 0);
  EXPECT_THAT(notes, HasSubstr("open sheets"));
}

}  // namespace
}  // namespace skewfield::testing
