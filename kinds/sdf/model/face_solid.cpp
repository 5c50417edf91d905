#include "kinds/sdf/model/face_solid.hpp"

#include <numeric>

namespace skewfield {
namespace {

constexpr uint32_t kNoNeighbour = UINT32_MAX;
/// Faces that meet at a sharper edge than this, 5 degrees, may have been rounded through each other.
constexpr float kFoldCosine = -0.996F;
/// The search for a face's neighbours passes over a vertex with more faces than this, which bounds its work.
constexpr uint32_t kLargestSearchedFan = 512;
/// A point is on a side if it is this near, and on its end if it is as near to that.
constexpr double kOnSide = 1e-10;
/// Unless the boundary is watertight, a face may be buried, and is believed only within this distance.
constexpr double kDoubtfulReach = 2e-3;
/// Nearer than this to a face, the way to it is mostly rounding error.
constexpr double kOnFace = 1e-7;
/// A ray has met the wall around a sheet once it is this near, which also bounds the steps of one that grazes it.
constexpr double kOnWall = 2e-5;
/// From further than this, only the direction to a point decides which face is nearest.
constexpr double kFarFromFaces = 1e3;

std::vector<Vec3f> unitVertices(const FaceModel& model, const FaceSet& set, const UnitFrame& frame) {
  const Box3d bounds{frame.toUnit(frame.bounds().low), frame.toUnit(frame.bounds().high)};
  std::vector<Vec3f> vertices(set.vertices.size());
  std::ranges::transform(set.vertices, vertices.begin(),
                         [&](const Vec3i& vertex) { return model.placeOf(vertex, bounds).as<float>(); });
  return vertices;
}

std::vector<Face> neighboursOf(const FaceTree& tree, const FaceSet& set) {
  const auto faceOf = [&](size_t slot) -> const Face& { return set.faces[tree.boxes().items()[slot]]; };
  // The corners at each vertex, as 3 * slot + corner, by a counting sort.
  std::vector<uint32_t> starts(set.vertices.size() + 1), corners(3 * tree.size());
  for (uint32_t corner = 0; corner < corners.size(); ++corner) ++starts[faceOf(corner / 3)[corner % 3]];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (uint32_t corner = 0; corner < corners.size(); ++corner)
    corners[--starts[faceOf(corner / 3)[corner % 3]]] = corner;
  const auto fanOf = [&](uint32_t vertex) {
    return std::span(corners).subspan(starts[vertex], starts[vertex + 1] - starts[vertex]);
  };

  std::vector<Face> neighbours(tree.size(), {kNoNeighbour, kNoNeighbour, kNoNeighbour});
  for (uint32_t side = 0; side < corners.size(); ++side) {
    const uint32_t slot = side / 3, from = faceOf(slot)[side % 3], to = faceOf(slot)[(side + 1) % 3];
    const bool atEnd = fanOf(to).size() < fanOf(from).size();
    const std::span fan = fanOf(atEnd ? to : from);
    if (fan.size() > kLargestSearchedFan) continue;
    uint32_t across = kNoNeighbour, sharers = 0;
    for (const uint32_t corner : fan) {
      const Face& face = faceOf(corner / 3);
      const uint32_t next = face[(corner + 1) % 3], previous = face[(corner + 2) % 3];
      sharers += next == (atEnd ? from : to) || previous == (atEnd ? from : to) ? 1 : 0;
      if (atEnd ? next == from : previous == to) across = corner / 3;
    }
    if (sharers == 2 && across != kNoNeighbour && tree.normal(across) != Vec3f() &&
        dot(tree.normal(slot), tree.normal(across)) > kFoldCosine)
      neighbours[slot][side % 3] = across;
  }
  return neighbours;
}

}  // namespace

FaceSolid::FaceSolid(const FaceModel& model, const UnitFrame& frame, bool enclosed)
    : boundary_(unitVertices(model, model.boundary, frame), model.boundary.faces),
      sheets_(unitVertices(model, model.sheets, frame), model.sheets.faces),
      neighbours_(neighboursOf(boundary_, model.boundary)),
      domain_{{}, frame.domain().high.as<double>()},
      halfShell_(model.halfShell),
      trustedReach_(model.watertight ? HUGE_VAL : kDoubtfulReach),
      enclosed_(enclosed) {}

FaceSolid::Nearest FaceSolid::nearestOf(const FaceTree& tree, const Vec3d& point,
                                        cpu::FaceKernels::Nearest& face) const {
  const bool far = largest(highest(point, -point)) > kFarFromFaces;
  const Vec3d from = far ? domain_.centre() + unitDirection(point - domain_.centre()) * kFarFromFaces : point;
  face = kernels_.nearest(tree, from.as<float>());
  const Vec3d normal = tree.normal(face.slot).as<double>();
  if (face.over && !far) {
    const double height = dot(point - tree.firstCorner(face.slot).as<double>(), normal);
    return {std::abs(height), point - normal * height, normal * std::copysign(1.0, height)};
  }
  const Vec3d nearest = from + tree.triangle(face.slot).offsetFrom(from), way = point - nearest;
  const double distance = far ? std::hypot(way.x, way.y, way.z) : length(way);
  return {distance, nearest, distance > kOnFace ? way * (1 / distance) : dot(way, normal) < 0 ? -normal : normal};
}

/// Bærentzen and Aanæs (2005), for a face or an edge. A vertex is left to the winding number.
Vec3d FaceSolid::pseudonormal(const Vec3d& point, const Nearest& nearest, const cpu::FaceKernels::Nearest& face) const {
  const Vec3d normal = boundary_.normal(face.slot).as<double>();
  const Face& neighbours = neighbours_[face.slot];
  if (nearest.distance <= kOnFace) return normal;
  if (nearest.distance > trustedReach_) return {};
  if (face.over) return std::ranges::max(neighbours) == kNoNeighbour ? Vec3d() : normal;
  const auto [a, b, c] = boundary_.triangle(face.slot);
  const Vec3d arms[] = {a.as<double>() - nearest.point, b.as<double>() - nearest.point, c.as<double>() - nearest.point};
  for (int side = 0; side < 3; ++side) {
    const Vec3d &from = arms[side], &to = arms[(side + 1) % 3], off = cross(from, to);
    if (dot(from, from) < kOnSide * kOnSide || dot(to, to) < kOnSide * kOnSide) break;
    if (dot(off, off) > kOnSide * kOnSide * dot(to - from, to - from) || neighbours[side] == kNoNeighbour) continue;
    // Single precision may have missed that the neighbour is nearer.
    const Vec3d way = boundary_.triangle(neighbours[side]).offsetFrom(point);
    if (length(point + way - nearest.point) > kOnFace) break;
    return normal + boundary_.normal(neighbours[side]).as<double>();
  }
  return {};
}

FaceSolid::Nearest FaceSolid::nearestTo(const Vec3d& point) const {
  constexpr double kNone = std::numeric_limits<double>::quiet_NaN();
  if (!isFinite(point)) return {kNone, Vec3d::all(kNone), Vec3d::all(kNone)};
  Nearest nearest;
  cpu::FaceKernels::Nearest face;
  if (boundary_.size() > 0) {
    nearest = nearestOf(boundary_, point, face);
    double side = dot(nearest.gradient, pseudonormal(point, nearest, face));
    if (side == 0 && domain_.clamp(point) != point) side = enclosed_ ? -1 : 1;
    if (side == 0) side = (enclosed_ ? -0.5 : 0.5) - kernels_.windingNumber(boundary_, point.as<float>());
    nearest.distance *= std::copysign(1.0, side);
    nearest.gradient = nearest.gradient * std::copysign(1.0, side);
  }
  if (!hasSheets()) return nearest;
  const Nearest middle = nearestOf(sheets_, point, face);
  if (middle.distance - halfShell_ >= nearest.distance) return nearest;
  return {middle.distance - halfShell_, middle.point + middle.gradient * halfShell_, middle.gradient};
}

std::optional<FaceSolid::Hit> FaceSolid::firstHit(const Vec3d& origin, const Vec3d& direction) const {
  const auto face = boundary_.firstHit(origin, direction);
  const double limit = face ? face->distance : length(domain_.size());
  // The walls around sheets have no faces, so they are found by sphere tracing.
  for (double along = 0; hasSheets() && along < limit;) {
    cpu::FaceKernels::Nearest sheet;
    const Nearest middle = nearestOf(sheets_, origin + direction * along, sheet);
    const double gap = middle.distance - halfShell_;
    if (gap < kOnWall) return Hit{along + gap, middle.gradient};
    along += gap;
  }
  return face ? std::optional(Hit{limit, boundary_.normal(face->slot).as<double>()}) : std::nullopt;
}

}  // namespace skewfield
