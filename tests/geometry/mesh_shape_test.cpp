#include "geometry/mesh_shape.hpp"

#include "tests/support/files.hpp"
#include "tests/support/meshes.hpp"

namespace skewfield::testing {
namespace {

using Exact = std::function<double(const Vec3d&)>;
using ::testing::HasSubstr;

double plainBox(const Vec3d& point) { return boxDistance(point); }

/// Compares distances at random points, and returns the notes.
std::string expectDistances(const Mesh& mesh, const Exact& exact, const MeshRepair& repair = {}, double slack = 1e-4) {
  std::string notes;
  const auto shape =
      geometry::shapeOfMesh(mesh, repair, {.onNote = [&](const std::string& note) { notes += note + '\n'; }});
  Random random(1);
  for (int probe = 0; probe < 3000 && !::testing::Test::HasFailure(); ++probe) {
    const Vec3f near = shape->surfacePoint(0, 1, random).position + random.direction() * 0.003F;
    const Vec3f point = probe % 2 == 0 ? near : random.inside(shape->frame().domain());
    const double expected = exact(shape->frame().toWorld(point.as<double>())), scale = shape->frame().scale();
    EXPECT_NEAR(shape->signedDistance(point, 0.01F) * scale, expected, 0.011 * std::abs(expected) + slack * scale);
  }
  return notes;
}

TEST(MeshShape, ACleanBoxNeedsNoRepair) { EXPECT_EQ(expectDistances(boxMesh(), plainBox), ""); }

/// The box, less a cutter. `others` come after it, and are not cut.
Mesh cutBox(const Box3d& cutter, const Mesh& others = {}) {
  Mesh mesh = joined(joined(boxMesh(), others), boxMesh(cutter));
  mesh.cuts = {{0, 12, {mesh.faces.end() - 12, mesh.faces.end()}}};
  mesh.faces.resize(mesh.faces.size() - 12);
  return mesh;
}

TEST(MeshShape, ACutterLeavesTheSameSolidWhetherItIsFlushOrReachesFarPast) {
  const auto half = [](const Vec3d& point) { return boxDistance(point, {{0, 0, 0}, {1, 2, 0.7}}); };
  for (const Box3d& cutter : {Box3d{{0, 0, 0.7}, kBox.high}, Box3d{{-50, -50, 0.7}, {50, 50, 50}}})
    EXPECT_THAT(expectDistances(cutBox(cutter), half, {}, 2e-3), HasSubstr("negative parts"));
  EXPECT_THAT([] { geometry::shapeOfMesh(cutBox(kBox.padded(0.01)), {}, {}); }, failsWith("leave nothing"));
}

TEST(MeshShape, ANarrowHoleIsOpenAndACutterSparesOtherObjects) {
  const auto distanceAt = [](const Mesh& mesh, const Vec3d& point) {
    const auto shape = geometry::shapeOfMesh(mesh, {}, {});
    return shape->signedDistance(shape->frame().toUnit(point).as<float>(), 1) * shape->frame().scale();
  };
  EXPECT_NEAR(distanceAt(cutBox({{0.3, 0.7, 1}, {0.32, 0.72, 1.5}}), {0.31, 0.71, 1.5}), 0.01, 1e-3);
  const Mesh withInsert = cutBox({{0.2, 0.5, 0.5}, {0.8, 1.5, 2}}, boxMesh({{0.4, 0.9, 0.9}, {0.6, 1.1, 1.2}}));
  EXPECT_NEAR(distanceAt(withInsert, {0.5, 1, 1.05}), -0.1, 2e-3);
  EXPECT_NEAR(distanceAt(withInsert, {0.3, 1, 1.05}), 0.1, 2e-3);
}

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
  EXPECT_THAT(expectDistances(mesh, plainBox, {}, 0.01), HasSubstr("closed holes"));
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
  EXPECT_THAT([&] { geometry::shapeOfMesh(sheet, {}, {}); }, failsWith("--shell"));
  expectDistances(
      sheet,
      [](const Vec3d& point) {
        return boxDistance(point, {{}, {1, 1, 0}}) - 0.05;
      },
      {.shell = 0.1}, 1e-3);
}

TEST(MeshShape, ASheetBesideASolidIsKeptAndReported) {
  const Mesh sheet{{{2, 0, 0}, {3, 0, 0}, {3, 1, 0}}, {{0, 1, 2}}};
  std::string notes;
  const auto shape =
      geometry::shapeOfMesh(joined(boxMesh(), sheet), {}, {.onNote = [&](const std::string& note) { notes += note; }});
  EXPECT_LT(shape->signedDistance(shape->frame().toUnit({2.8, 0.2, 0}).as<float>(), 1), 0);
  EXPECT_THAT(notes, HasSubstr("open sheets"));
}

TEST(MeshShape, PartsThatTouchAlongCurvedFacesMakeOneSolid) {
  // The cavity and the ball in it have other facets, so they cross and part all over.
  const Mesh nested =
      joined(joined(boxMesh({Vec3d::all(-1), Vec3d::all(1)}), insideOut(sphereMesh(0.3, 24))), sphereMesh(0.3, 20));
  const Exact cube = [](const Vec3d& point) { return boxDistance(point, {Vec3d::all(-1), Vec3d::all(1)}); };
  EXPECT_THAT(expectDistances(nested, cube, {.weldGap = geometry::kUsualWeldGap}), HasSubstr("filled gaps"));
}

TEST(MeshShape, AGapBetweenPartsThatDoNotTouchStaysOpen) {
  const Box3d other{{1.002, 0, 0}, {2, 2, 1.5}};
  const Exact both = [&](const Vec3d& point) { return std::min(boxDistance(point), boxDistance(point, other)); };
  EXPECT_EQ(expectDistances(joined(boxMesh(), boxMesh(other)), both, {.weldGap = geometry::kUsualWeldGap}), "");
}

TEST(MeshShape, LayersOfCardsAreNotClosedAsHoles) {
  Mesh mesh = boxMesh();
  for (const double z : {1.6, 1.65, 1.7, 1.75})
    mesh = joined(mesh, {{{0, 0, z}, {1, 0, z}, {1, 2, z}, {0, 2, z}}, {{0, 1, 2}, {0, 2, 3}}});
  const auto shape = geometry::shapeOfMesh(mesh, {}, {});
  const auto holds = [&](double z) { return shape->contains(shape->frame().toUnit({0.5, 1, z}).as<float>()); };
  for (const double z : {1.0, 1.6, 1.65, 1.7, 1.75}) EXPECT_TRUE(holds(z)) << z;
  for (const double z : {1.55, 1.625, 1.675, 1.725}) EXPECT_FALSE(holds(z)) << z;
}

TEST(MeshShape, ARoomIsSuggestedAndThenKept) {
  const Box3d table = kBox.padded(-0.3);
  const Mesh room = joined(insideOut(boxMesh()), boxMesh(table));
  std::string notes;
  geometry::shapeOfMesh(room, {}, {.onNote = [&](const std::string& note) { notes += note; }});
  EXPECT_THAT(notes, HasSubstr("--keep-orientation"));
  const Exact air = [&](const Vec3d& point) { return std::min(-boxDistance(point), boxDistance(point, table)); };
  EXPECT_EQ(expectDistances(room, air, {.keepOrientation = true}), "");
}

TEST(MeshShape, TheRepairReportsProgressAndCanBeStopped) {
  const Mesh crossing = joined(sphereMesh(1, 24), sphereMesh(1, 20));
  std::vector<double> shares;
  geometry::shapeOfMesh(crossing, {}, {.onProgress = [&](std::string_view, double done) { shares.push_back(done); }});
  EXPECT_GT(shares.size(), 10U);
  EXPECT_TRUE(std::ranges::is_sorted(shares));
  int asked = 0;
  EXPECT_THAT([&] { geometry::shapeOfMesh(crossing, {}, {.wantsStop = [&] { return ++asked > 3; }}); },
              failsWith("interrupted"));
}

}  // namespace
}  // namespace skewfield::testing
