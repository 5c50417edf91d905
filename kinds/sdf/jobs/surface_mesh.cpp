#include "kinds/sdf/jobs/surface_mesh.hpp"

#include "core/base/parallel.hpp"
#include "core/base/random.hpp"
#include "geometry/mesh_shape.hpp"
#include "geometry/stitching.hpp"
#include "io/mesh/simplify.hpp"
#include "io/vdb/band_file.hpp"
#include "kinds/sdf/jobs/sample_band.hpp"
#include "kinds/sdf/model/zero_set.hpp"

namespace skewfield {
namespace {

constexpr size_t kVerticesPerTask = 4096;
constexpr size_t kMeshErrorPoints = 100000;  ///< Enough for a steady mean.
/// In voxels. A vertex that would go further has found another sheet of the surface.
constexpr float kLongestSnap = 0.5F;
/// The simplifier bounds its largest error, so that bound is raised through these multiples of the mean until the mean
/// itself is reached.
constexpr double kCollapsesPerMean[] = {1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6};
/// Voxels that are too large for the model's error allow this many times their own.
constexpr double kErrorOverDense = 1.25;
/// No collapse may move a wall by over this share of its thickness, or its two sides could cross.
constexpr double kCollapsePerWall = 1.0 / 8;
/// A field that is flatter than this says little of how far its surface is.
constexpr float kLeastMeshSlope = 0.1F;
/// In unit lengths: wider than a weld, and than a cell of the grid on which holes are capped.
constexpr double kWidestCrack = 4 * geometry::kUsualWeldGap;
/// In voxels across: fewer would show on the wall's rims, and more would take minutes.
constexpr double kCoarsestShellGrid = 256;
constexpr double kFinestShellGrid = 2048;

/// The mesher interpolates between voxels, which shrinks what is curved and roughens what is thin.
void snapToSurface(const Sdf& sdf, double voxelSize, std::vector<Vec3d>& vertices) {
  const UnitFrame& frame = sdf.frame();
  const float reach = kLongestSnap * static_cast<float>(voxelSize / frame.scale());
  parallelRuns(vertices.size(), kVerticesPerTask, [&](size_t begin, size_t end) {
    std::vector<Vec3f> starts;
    for (size_t at = begin; at < end; ++at) starts.push_back(frame.toUnit(vertices[at]).as<float>());
    const std::vector<Landing> landings = landOnSurface(sdf, starts, reach);
    for (size_t at = 0; at < starts.size(); ++at) {
      if (landings[at].arrived && length(landings[at].position - starts[at]) < reach)
        vertices[begin + at] = frame.toWorld(landings[at].position.as<double>());
    }
  });
}

/// Faces between points of a surface cut inside what is convex. This moves each vertex by its faces' mean error, for
/// which the middles of their edges are an exact rule wherever the surface is quadratic.
Mesh centred(Mesh mesh, const Sdf& sdf) {
  std::vector<Vec3d> middles, moves(mesh.vertices.size());
  for (const Face& face : mesh.faces) {
    for (int side = 0; side < 3; ++side)
      middles.push_back((mesh.vertices[face[side]] + mesh.vertices[face[(side + 1) % 3]]) / 2);
  }
  std::vector<double> values(middles.size()), weights(moves.size());
  std::vector<Vec3d> gradients(middles.size());
  sdf.worldDistances(middles, values, gradients);
  for (size_t at = 0; at < middles.size(); ++at) {
    const Face& face = mesh.faces[at / 3];
    const Vec3d first = mesh.vertices[face[0]];
    const Vec3d area = cross((mesh.vertices[face[1]] - first) / sdf.frame().scale(),
                             (mesh.vertices[face[2]] - first) / sdf.frame().scale());
    const double climb = dot(gradients[at], normalised(area));
    for (const uint32_t corner : face) {
      weights[corner] += length(area);
      if (climb > kLeastMeshSlope) moves[corner] += area * (-values[at] * climb / dot(gradients[at], gradients[at]));
    }
  }
  for (size_t at = 0; at < moves.size(); ++at) {
    if (weights[at] > 0) mesh.vertices[at] += moves[at] / weights[at];
  }
  return mesh;
}

double meanErrorOf(const Mesh& mesh, const Sdf& sdf) {
  const auto cornersOf = [&](const Face& face) {
    return std::array{sdf.frame().toUnit(mesh.vertices[face[0]]), sdf.frame().toUnit(mesh.vertices[face[1]]),
                      sdf.frame().toUnit(mesh.vertices[face[2]])};
  };
  const auto areaOf = [&](const Face& face) {
    const auto [a, b, c] = cornersOf(face);
    return length(cross(b - a, c - a));
  };
  double total = 0, owed = 0.5, sum = 0;
  for (const Face& face : mesh.faces) total += areaOf(face);
  Random random(0);
  std::vector<Vec3f> points;
  for (const Face& face : mesh.faces) {
    for (owed += areaOf(face) / total * kMeshErrorPoints; owed >= 1; --owed) {
      const auto [a, b, c] = cornersOf(face);
      const double across = random.uniform(), out = std::sqrt(random.uniform());
      points.push_back((a + (b - a + (c - b) * across) * out).as<float>());
    }
  }
  std::vector<float> values(points.size());
  std::vector<Vec3f> gradients(points.size());
  sdf.unitDistances(points, values, gradients);
  for (size_t at = 0; at < points.size(); ++at)
    sum += std::abs(values[at]) / std::max(kLeastMeshSlope, length(gradients[at]));
  return sum / kMeshErrorPoints * sdf.frame().scale();
}

SurfaceMesh withinError(Mesh dense, const Sdf& sdf, const MeshGoal& goal, const Monitor& monitor) {
  const double denseError = meanErrorOf(dense, sdf), allowed = std::max(goal.meanError, kErrorOverDense * denseError);
  const double longest = goal.thinnestWall > 0 ? kCollapsePerWall * goal.thinnestWall : HUGE_VAL;
  SurfaceMesh best{std::move(dense), denseError};
  for (const double multiple : kCollapsesPerMean) {
    monitor.throwIfStopped();
    Mesh mesh = centred(io::simplified(best.mesh, 0, std::min(multiple * allowed, longest)), sdf);
    const double error = mesh.faces.empty() ? HUGE_VAL : meanErrorOf(mesh, sdf);
    if (error > allowed) break;
    best = {std::move(mesh), error};
  }
  return best;
}

SurfaceMesh withinBudget(const Mesh& dense, const Sdf& sdf, const MeshGoal& goal, const Monitor& monitor) {
  Mesh mesh = io::decimated(dense, goal.triangles, true);
  if (mesh.faces.size() < dense.faces.size() && sdf.faces() == nullptr) mesh = centred(std::move(mesh), sdf);
  const double error = meanErrorOf(mesh, sdf);
  if (goal.thinnestWall > 0 && error > kCollapsePerWall * goal.thinnestWall)
    monitor.note(fmt::format("with so few triangles, its thinnest part, {:.2g} thick, may be lost or cross itself",
                             goal.thinnestWall));
  return {std::move(mesh), error};
}

/// The boundary as a closed mesh in the source's coordinates, whose faces point out of the solid.
Mesh meshOfFaces(const FaceModel& model, const UnitFrame& frame) {
  const Box3d bounds{frame.toUnit(frame.bounds().low), frame.toUnit(frame.bounds().high)};
  Mesh mesh{{}, model.boundary.faces};
  for (const Vec3i& vertex : model.boundary.vertices) mesh.vertices.push_back(model.placeOf(vertex, bounds));
  geometry::closeBorders(mesh, kWidestCrack);
  std::ranges::transform(model.boundary.vertices, mesh.vertices.begin(),
                         [&](const Vec3i& vertex) { return model.placeOf(vertex, frame.bounds()); });
  return mesh;
}

}  // namespace

SurfaceMesh ownMeshOf(const SdfModel& model, const QueryBackend& backend, const MeshGoal& goal,
                      const Monitor& monitor) {
  const FaceModel& faces = *model.faces();
  Mesh mesh = meshOfFaces(faces, model.frame);
  io::separateSharedEdges(mesh);
  if (!faces.sheets.faces.empty()) {
    // The walls around sheets have no faces, so they are meshed from voxels, as closed parts of their own.
    const SdfModel walls{model.frame, FaceModel{faces.steps, {}, faces.sheets, faces.halfShell}};
    const double thickness = 2 * faces.halfShell * model.frame.scale();
    const double voxelSize = std::clamp(thickness / kVoxelsPerWall, model.frame.scale() / kFinestShellGrid,
                                        model.frame.scale() / kCoarsestShellGrid);
    mesh.append(meshOfSurface(Sdf(walls, backend), {voxelSize, goal.meanError, thickness}, monitor).mesh);
  }
  const Sdf sdf(model, backend);
  if (goal.triangles > 0) return withinBudget(mesh, sdf, goal, monitor);
  const double error = meanErrorOf(mesh, sdf);
  return {std::move(mesh), error};
}

SurfaceMesh meshOfSurface(const Sdf& sdf, const MeshGoal& goal, const Monitor& monitor) {
  Mesh dense = io::meshOfBand(sampleNarrowBand(sdf, goal.voxelSize, Beyond::Negated, monitor));
  if (sdf.enclosed()) dense.turnInsideOut();
  monitor.progress("simplifying", 0);
  snapToSurface(sdf, goal.voxelSize, dense.vertices);
  monitor.throwIfStopped();
  SurfaceMesh result =
      goal.triangles > 0 ? withinBudget(dense, sdf, goal, monitor) : withinError(std::move(dense), sdf, goal, monitor);
  monitor.progress("simplifying", 1);
  return result;
}

}  // namespace skewfield
