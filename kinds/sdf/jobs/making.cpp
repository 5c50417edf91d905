#include "kinds/sdf/jobs/making.hpp"

#include "geometry/contour/contour.hpp"
#include "geometry/mesh_shape.hpp"
#include "geometry/scan/scan_surface.hpp"
#include "geometry/solids/boolean.hpp"
#include "geometry/solids/closed_shape.hpp"
#include "geometry/solids/offset.hpp"
#include "io/mesh/mesh_file.hpp"
#include "io/mesh/simplify.hpp"
#include "kinds/sdf/fit/thin_parts.hpp"
#include "kinds/sdf/jobs/sdf_bake.hpp"
#include "kinds/sdf/jobs/sdf_options.hpp"
#include "kinds/sdf/jobs/surface_mesh.hpp"

namespace skewfield {
namespace {

/// Voxels along the longest side of what is meshed at the standard error. Flat faces and creases are exact at any
/// number.
constexpr double kUsualVoxels = 200;
/// No more than this are taken unasked, however thin a part is. Time and memory go as the square.
constexpr double kMostUnaskedVoxels = 768;
constexpr int kMostVoxels = 1536;
/// A thin part stays whole at any angle if it has this many across.
constexpr double kVoxelsAcrossThinnest = 2.2;
constexpr size_t kThinnestProbes = 20000;
/// A simplified mesh may have folds, which look like thin walls on up to this share of its surface.
constexpr double kFoldedShare = 0.003;
/// The thinnest wall but for those is found to within this factor.
constexpr float kThicknessStep = 1.1F;
/// In voxels. A formula's gradient is taken over this step, which is long enough for one in single precision.
constexpr double kDifferenceStep = 0.02;
/// A formula whose solid fills under this share of its bounds is meshed again, in tighter ones.
constexpr double kLooseBounds = 0.6;
/// A mesh of voxels has far more faces than its shape needs. Over this many, it is simplified before the next step.
constexpr size_t kManyFaces = 100'000;
/// By at most this share of the error.
constexpr double kSimplifiedShare = 0.5;
/// A field's mesh adds about this share of the field's own error.
constexpr double kFieldMeshShare = 0.4;

void place(Mesh& mesh, const Placement& placement) {
  for (Vec3d& vertex : mesh.vertices) vertex = placement.toWorld(vertex);
  if (dot(placement.axes[0], cross(placement.axes[1], placement.axes[2])) <= 0) mesh.turnInsideOut();
}

/// In the source's units, or infinity if nothing is thin.
double thinnestOf(const ClosedMesh& solid) {
  if (solid.mesh.faces.empty()) return HUGE_VAL;
  const auto shape = geometry::shapeOfClosed(solid);
  const ThinParts parts(*shape, kThinnestProbes, 0);
  float wall = parts.thinnestWall();
  while (solid.origin != FaceOrigin::Exact && wall > 0 && parts.shareOfWallsUnder(wall) < kFoldedShare)
    wall = wall < 1 ? wall * kThicknessStep : 0;
  return wall > 0 ? wall * shape->frame().scale() : HUGE_VAL;
}

class SolidMaker {
 public:
  SolidMaker(Job& job, const Options& options, double error)
      : monitor_(job.monitor()), options_(options), error_(error) {
    if (options[kResolution] > kMostVoxels) throw UsageError("--resolution may be {} at most for a fit", kMostVoxels);
  }

  // NOLINTBEGIN(misc-no-recursion): as deep as the recipe
  ReadSolid read(const Source& source) {
    if (const auto* recipe = source.held<Recipe>()) return follow(*recipe);
    return aboutFile(source.path, [&]() -> ReadSolid {
      if (const auto* mesh = source.held<Mesh>()) return *mesh;
      if (const auto* closed = source.held<ClosedMesh>()) return *closed;
      if (const auto* cloud = source.held<PointCloud>()) return scanned(*cloud);
      if (const auto* formula = source.held<Formula>()) return meshed(*formula);
      monitor_.progress("reading", 0);
      auto held = io::readMeshOrPoints(source.path, monitor_);
      monitor_.progress("reading", 1);
      if (const auto* cloud = std::get_if<PointCloud>(&held)) return scanned(*cloud);
      return std::get<Mesh>(std::move(held));
    });
  }

 private:
  ClosedMesh operand(const Source& source) {
    auto held = read(source);
    if (auto* closed = std::get_if<ClosedMesh>(&held)) return lightened(std::move(*closed));
    Monitor named = monitor_;
    named.onNote = [&](const std::string& note) { monitor_.note(source.path.string() + ": " + note); };
    return aboutFile(source.path, [&] {
      const auto shape = geometry::shapeOfMesh(std::get<Mesh>(held), repairOf(options_), named);
      return lightened(geometry::closedMeshOf(shape->faces(), shape->frame(), shape->enclosed(), named));
    });
  }

  ClosedMesh follow(const Recipe& recipe) {
    ClosedMesh solid = operand(recipe.first);
    for (auto step = recipe.steps.begin(); step != recipe.steps.end();) {
      monitor_.throwIfStopped();
      solid = lightened(std::move(solid));
      const auto* combine = std::get_if<Recipe::Combine>(&*step);
      if (combine == nullptr || combine->blend > 0) {
        std::visit([&](const auto& each) { this->take(each, solid); }, *step++);
        continue;
      }
      // Steps of one sort are taken at once, so that a hundred holes cost little more than one.
      std::vector<ClosedMesh> others;
      for (const auto* next = combine; next != nullptr && next->operation == combine->operation && next->blend == 0;
           next = ++step == recipe.steps.end() ? nullptr : std::get_if<Recipe::Combine>(&*step))
        others.push_back(operand(next->operand));
      solid = geometry::combined(solid, combine->operation, others, monitor_);
    }
    return solid.origin == FaceOrigin::Mixed ? lightened(std::move(solid)) : solid;
  }

  void take(const Recipe::Combine& step, ClosedMesh& solid) {
    const ClosedMesh other = operand(step.operand);
    solid = geometry::blended(solid, step.operation, other, step.blend,
                              voxelsFor(std::min(thinnestOf(solid), thinnestOf(other))), monitor_);
  }
  // NOLINTEND(misc-no-recursion)

  void take(const Recipe::Offset& step, ClosedMesh& solid) const {
    const double thinnest = thinnestOf(solid) + 2 * step.distance;
    solid = geometry::offset(solid, step.distance, voxelsFor(thinnest > 0 ? thinnest : HUGE_VAL), monitor_);
  }
  void take(const Recipe::Hollow& step, ClosedMesh& solid) const {
    solid = geometry::hollowed(std::move(solid), step.thickness, voxelsFor(HUGE_VAL), monitor_);
  }
  static void take(const Placement& placement, ClosedMesh& solid) { place(solid.mesh, placement); }

  geometry::VoxelRule voxelsFor(double thinnest) const {
    return [this, thinnest](double side) {
      // A chord's error goes as the square of its length.
      const double wanted = std::max(kUsualVoxels * std::sqrt(std::max(1.0, kStandardError / error_)),
                                     kVoxelsAcrossThinnest * side / thinnest);
      const double size =
          side / options_[kResolution].value_or(static_cast<int>(std::ceil(std::min(wanted, kMostUnaskedVoxels))));
      if (thinnest < 2 * size)
        monitor_.note(
            fmt::format("its thinnest part, {:.2g} thick, may break up in voxels of size {:.2g}; raise --resolution",
                        thinnest, size));
      return size;
    };
  }

  ClosedMesh lightened(ClosedMesh solid) const {
    if (solid.origin != FaceOrigin::Exact && solid.mesh.faces.size() > kManyFaces)
      solid.mesh = io::simplified(
          solid.mesh, 0, kSimplifiedShare * std::min(error_, kStandardError) * length(solid.mesh.bounds().size()));
    return solid;
  }

  ClosedMesh scanned(const PointCloud& cloud) const {
    return geometry::solidOfScan(cloud, {options_[kCrop], options_[kResolution], options_.has(kKeepOrientation)},
                                 monitor_);
  }

  ClosedMesh meshed(const Formula& formula) const {
    for (Box3d bounds = formula.bounds;;) {
      const double side = largest(frameAround(bounds).bounds().size()), size = voxelsFor(HUGE_VAL)(side);
      Mesh mesh = geometry::contour(withDifferences(formula.function, bounds, kDifferenceStep * size), {bounds, size},
                                    monitor_);
      if (mesh.faces.empty())
        throw Error(
            "it is empty: its function was negative nowhere that it was asked; if the solid is small, give tighter "
            "bounds");
      const Box3d found = mesh.bounds().padded(2 * size), inner = formula.bounds.padded(2 * size - size / 2);
      if (largest(found.size()) > kLooseBounds * side || options_.has(kResolution)) {
        if (inner.clamp(found.low) != found.low || inner.clamp(found.high) != found.high)
          monitor_.note("the solid reaches its bounds, and is cut off there");
        return {std::move(mesh)};
      }
      bounds = {formula.bounds.clamp(found.low), formula.bounds.clamp(found.high)};
    }
  }

  const Monitor& monitor_;
  const Options& options_;
  double error_;
};

std::vector<Triangle> trianglesIn(const FaceTree& tree) {
  std::vector<Triangle> triangles;
  for (size_t slot = 0; slot < tree.size(); ++slot) triangles.push_back(tree.triangle(slot));
  return triangles;
}

}  // namespace

ReadSolid readSolid(Job& job, const Source& source, const Options& options, double error) {
  auto solid = SolidMaker(job, options, error).read(source);
  if (const auto* closed = std::get_if<ClosedMesh>(&solid); closed != nullptr && closed->mesh.faces.empty())
    throw Error("the result is {}",
                closed->enclosed ? "all of space, with no surface" : "empty: nothing of the solid is left");
  return solid;
}

std::unique_ptr<Shape> shapeOf(Job& job, const Path& path, const ReadSolid& solid, const MeshRepair& repair) {
  if (const auto* closed = std::get_if<ClosedMesh>(&solid)) return geometry::shapeOfClosed(*closed);
  return aboutFile(path, [&] { return geometry::shapeOfMesh(std::get<Mesh>(solid), repair, job.monitor()); });
}

MeshRepair repairOf(const Options& options) {
  return {options[kShell].value_or(0), geometry::kUsualWeldGap, options[kKeepOrientation].value_or(false)};
}

ClosedMesh solidOfModel(Job& job, const SdfFile& file) {
  const Sdf sdf(file.model, job.backend());
  if (const FaceSolid* faces = sdf.faces()) {
    const std::vector<Triangle> boundary = trianglesIn(faces->boundary()), sheets = trianglesIn(faces->sheets());
    return geometry::closedMeshOf({boundary, {}, sheets, file.model.faces()->halfShell}, file.model.frame,
                                  file.model.enclosed, job.monitor());
  }
  MeshGoal goal = usualMeshGoal(file);
  goal.meanError *= kFieldMeshShare;
  return {meshOfSurface(sdf, goal, job.monitor()).mesh, FaceOrigin::Sampled, file.model.enclosed};
}

}  // namespace skewfield
