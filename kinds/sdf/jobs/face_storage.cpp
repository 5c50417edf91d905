#include "kinds/sdf/jobs/face_storage.hpp"

#include <atomic>
#include <map>

#include "core/base/disjoint_sets.hpp"
#include "core/base/parallel.hpp"
#include "core/base/parallel_sort.hpp"
#include "geometry/flat_merging.hpp"
#include "geometry/stitching.hpp"

namespace skewfield {
namespace {

using geometry::kFlatWithin;

constexpr size_t kThinWallPoints = 20000;

/// The grid's step over the error, in longest sides. It gives 16 bits at the standard error, so that distances are good
/// to 5% from three errors away.
constexpr double kStepPerError = 0.153;
/// The step is not finer than the grid on which the repair welds.
constexpr double kFinestStep = 1.0 / (1 << 22);
/// The thinnest wall, and the smallest part, has at least so many steps across.
constexpr double kStepsAcrossThinnest = 50;
/// No merge moves a wall by over this share of its thickness, or its two sides could cross.
constexpr double kMergePerWall = 1.0 / 8;
/// A patch over a hole is nobody's ground truth, so it may move by this many errors.
constexpr double kCapErrors = 3;
/// The search for an error that fits a size ends within this factor.
constexpr double kErrorFoundWithin = 1.1;
/// It goes no further than this, by when nothing is left to merge.
constexpr double kRoughestError = 0.05;
constexpr size_t kSignTrials = 30000;
constexpr size_t kSignTrialsPerTask = 1024;

/// The longest side of the smallest piece, among those that are closed.
double smallestPartOf(const Mesh& mesh) {
  DisjointSets parts(mesh.vertices.size());
  for (const Face& face : mesh.faces) {
    for (const uint32_t corner : face) parts.unite(corner, face[0]);
  }
  std::map<uint32_t, Box3d> boxes;
  for (const Face& face : mesh.faces) {
    for (const uint32_t corner : face) boxes[parts.find(corner)].include(mesh.vertices[corner]);
  }
  for (const geometry::Edge& edge : geometry::openEdgesOf(mesh.faces)) boxes.erase(parts.find(edge[0]));
  double smallest = HUGE_VAL;
  for (const auto& [part, box] : boxes) smallest = std::min(smallest, largest(box.size()));
  return smallest;
}

Mesh merged(Mesh mesh, double tolerance) {
  geometry::mergeFlatFaces(mesh, tolerance);
  return mesh;
}

/// Adds a mesh to a set. Vertices that round to one point become one.
void addRounded(FaceSet& set, Mesh mesh, const Vec3i& steps, const UnitFrame& frame) {
  const Vec3d low = frame.toUnit(frame.bounds().low), size = frame.toUnit(frame.bounds().high) - low;
  std::vector<std::pair<Vec3i, uint32_t>> rounded(mesh.vertices.size());
  for (uint32_t vertex = 0; vertex < rounded.size(); ++vertex) {
    rounded[vertex].second = vertex;
    for (int axis = 0; axis < 3; ++axis) {
      const double place = size[axis] > 0 ? (mesh.vertices[vertex][axis] - low[axis]) / size[axis] * steps[axis] : 0;
      rounded[vertex].first[axis] =
          static_cast<int>(std::lround(std::clamp<double>(place, -kMaxFaceCoordinate, kMaxFaceCoordinate)));
    }
  }
  parallelSort(rounded);
  std::vector<uint32_t> numbers(rounded.size());
  for (const auto& [place, vertex] : rounded) {
    if (set.vertices.empty() || set.vertices.back() != place) set.vertices.push_back(place);
    numbers[vertex] = static_cast<uint32_t>(set.vertices.size() - 1);
  }
  geometry::renumber(mesh.faces, numbers);
  set.faces.insert(set.faces.end(), mesh.faces.begin(), mesh.faces.end());
  if (set.faces.size() > kMaxStoredFaces)
    throw Error("its solid has over {} faces, which is the limit; use --storage field", kMaxStoredFaces);
}

/// Whether the nearest face tells the same side as the winding number does, at random points near and far.
bool isWatertight(FaceModel model, const Shape& shape) {
  constexpr float kNearestTrial = 1e-3F;
  if (!geometry::openEdgesOf(model.boundary.faces).empty()) return false;
  model.sheets = {};
  if (model.boundary.faces.empty()) return true;
  const FaceSolid careful(model, shape.frame(), shape.enclosed());
  model.watertight = true;
  const FaceSolid quick(model, shape.frame(), shape.enclosed());
  std::atomic<bool> same = true;
  parallelRuns(kSignTrials, kSignTrialsPerTask, [&](size_t begin, size_t end) {
    Random random(0, begin);
    for (size_t at = begin; at < end && same; ++at) {
      const Vec3f from = shape.spreadPoint(at, kSignTrials, random).position, way = random.direction();
      const Vec3d point = (from + way * std::pow(kNearestTrial, random.uniform())).as<double>();
      if (careful.nearestTo(point).distance != quick.nearestTo(point).distance) same = false;
    }
  });
  return same;
}

}  // namespace

FaceStorage::FaceStorage(const Shape& shape, uint64_t seed)
    : shape_(shape),
      thin_(shape, kThinWallPoints, seed),
      boundary_(merged(geometry::stitched(shape.faces().boundary), kFlatWithin)) {}

FaceModel FaceStorage::modelWithin(double error, bool keepsThinParts) const {
  const UnitFrame& frame = shape_.frame();
  const ShapeFaces faces = shape_.faces();
  const double wall = keepsThinParts && thin_.thinnestWall() > 0 ? thin_.thinnestWall() : HUGE_VAL;
  const double thinnest = keepsThinParts ? std::min(wall, smallestPartOf(boundary_)) : HUGE_VAL;
  const double step =
      std::max(kFinestStep, std::min(kStepPerError * error * frame.side(), thinnest / kStepsAcrossThinnest));
  // Up to the standard error no curved face is given up. Past it, faces merge within twice the excess.
  const double tolerance = std::min(2 * (error - kStandardError) * frame.diagonal(), kMergePerWall * thinnest);

  FaceModel model{.halfShell = faces.halfShell};
  for (int axis = 0; axis < 3; ++axis)
    model.steps[axis] = std::max(1, static_cast<int>(std::ceil(frame.bounds().size()[axis] / frame.scale() / step)));
  addRounded(model.boundary, tolerance > kFlatWithin ? merged(boundary_, tolerance) : boundary_, model.steps, frame);
  addRounded(model.boundary, merged(geometry::stitched(faces.caps), kCapErrors * error * frame.diagonal()), model.steps,
             frame);
  addRounded(model.sheets, merged(geometry::stitched(faces.sheets), std::max(tolerance, kFlatWithin)), model.steps,
             frame);
  return model;
}

FittedShape FaceStorage::fit(const MeshRepair& repair, const SurfaceLimits& limits, size_t maxBytes,
                             const Monitor& monitor) const {
  // Nothing is trained, but this is the stage that callers know the middle of a fit by.
  monitor.progress("training", 0);
  SdfFile file{{shape_.frame(), modelWithin(limits.mean, true), {}, shape_.enclosed()},
               repair,
               thin_.thinnestWall(),
               static_cast<float>(limits.mean)};
  const auto isEmpty = [](const FaceModel& model) {
    return model.boundary.faces.empty() && model.sheets.faces.empty();
  };
  if (isEmpty(*file.model.faces()))
    throw Error("none of its faces lies on the surface of a solid; try --shell THICKNESS");
  if (maxBytes > 0 && encodeSdfFile(file).size() > maxBytes) {
    // A bisection of the error's logarithm. Until one fits, the latest is the smallest.
    bool fitted = false;
    for (double fine = limits.mean, rough = kRoughestError; rough > kErrorFoundWithin * fine;) {
      monitor.throwIfStopped();
      SdfFile attempt = file;
      attempt.meanError = static_cast<float>(std::sqrt(fine * rough));
      attempt.model.field = modelWithin(attempt.meanError, false);
      const bool lost = isEmpty(*attempt.model.faces()), fits = !lost && encodeSdfFile(attempt).size() <= maxBytes;
      (fits || lost ? rough : fine) = attempt.meanError;
      if (fits || (!fitted && !lost)) file = std::move(attempt);
      fitted = fitted || fits;
    }
  }
  monitor.progress("training", 0.5);
  monitor.throwIfStopped();
  auto& model = std::get<FaceModel>(file.model.field);
  model.watertight = isWatertight(model, shape_);
  monitor.progress("training", 1);
  monitor.throwIfStopped();
  return {encodeSdfFile(file)};
}

}  // namespace skewfield
