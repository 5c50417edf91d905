#include "kinds/sdf/model/face_solid.hpp"

namespace skewfield {
namespace {

/// At a plain vertex, every face's normal is within this cosine of their mean, so no two are over 120 degrees apart.
constexpr float kPlainCosine = 0.5F;
/// A point within this cosine of a plain face's normal, 45 degrees, is therefore on that side.
constexpr double kOverFaceCosine = 0.7;
/// Unless the boundary is watertight, a face may be buried, and is believed only within this distance.
constexpr double kDoubtfulReach = 1e-3;
/// Nearer than this to a face, the way to it is mostly rounding error.
constexpr double kOnFace = 1e-7;
/// From further than this, only the direction to a point decides which face is nearest.
constexpr double kFarFromFaces = 1e3;

std::vector<Vec3f> unitVertices(const FaceModel& model, const FaceSet& set, const UnitFrame& frame) {
  const Box3d bounds{frame.toUnit(frame.bounds().low), frame.toUnit(frame.bounds().high)};
  std::vector<Vec3f> vertices(set.vertices.size());
  std::ranges::transform(set.vertices, vertices.begin(),
                         [&](const Vec3i& vertex) { return model.placeOf(vertex, bounds).as<float>(); });
  return vertices;
}

/// For each slot, whether all three of its vertices are plain.
std::vector<bool> plainFaces(const FaceTree& tree, const FaceSet& set) {
  struct Fan {
    Vec3f normal;          ///< the angle-weighted pseudonormal
    uint32_t balance = 0;  ///< zero if each neighbour follows the vertex as often as it comes before it
    bool folded = false;
  };
  const auto mixed = [](uint32_t vertex) { return (vertex + 1) * 0x9e3779b1 ^ (vertex + 1) * 0x85ebca6b >> 15; };
  std::vector<Fan> fans(set.vertices.size());
  const auto faceOf = [&](size_t slot) -> const Face& { return set.faces[tree.boxes().items()[slot]]; };
  for (size_t slot = 0; slot < tree.size(); ++slot) {
    const auto [a, b, c] = tree.triangle(slot);
    const Vec3f sides[] = {normalised(b - a), normalised(c - b), normalised(a - c)};
    const Face& face = faceOf(slot);
    for (int corner = 0; corner < 3; ++corner) {
      const float angle = std::acos(std::clamp(-dot(sides[corner], sides[(corner + 2) % 3]), -1.0F, 1.0F));
      fans[face[corner]].normal += tree.normal(slot) * angle;
      fans[face[corner]].balance += mixed(face[(corner + 1) % 3]) - mixed(face[(corner + 2) % 3]);
    }
  }
  for (size_t slot = 0; slot < tree.size(); ++slot) {
    for (const uint32_t vertex : faceOf(slot))
      fans[vertex].folded |= dot(normalised(fans[vertex].normal), tree.normal(slot)) < kPlainCosine;
  }
  std::vector<bool> plain(tree.size());
  for (size_t slot = 0; slot < tree.size(); ++slot)
    plain[slot] =
        std::ranges::all_of(faceOf(slot), [&](uint32_t at) { return !fans[at].folded && fans[at].balance == 0; });
  return plain;
}

}  // namespace

FaceSolid::FaceSolid(const FaceModel& model, const UnitFrame& frame, bool enclosed)
    : boundary_(unitVertices(model, model.boundary, frame), model.boundary.faces),
      sheets_(unitVertices(model, model.sheets, frame), model.sheets.faces),
      plain_(plainFaces(boundary_, model.boundary)),
      domain_{{}, frame.domain().high.as<double>()},
      halfShell_(model.halfShell),
      plainReach_(model.watertight ? HUGE_VAL : kDoubtfulReach),
      enclosed_(enclosed) {}

FaceSolid::Nearest FaceSolid::nearestOf(const FaceTree& tree, const Vec3d& point, size_t& slot) const {
  const bool far = largest(highest(point, -point)) > kFarFromFaces;
  const Vec3d from = far ? domain_.centre() + unitDirection(point - domain_.centre()) * kFarFromFaces : point;
  slot = kernels_.nearest(tree, from.as<float>());
  const Vec3d nearest = from + tree.triangle(slot).offsetFrom(from), way = point - nearest;
  const double distance = far ? std::hypot(way.x, way.y, way.z) : length(way);
  const Vec3d normal = tree.normal(slot).as<double>();
  return {distance, nearest, distance > kOnFace ? way / distance : dot(way, normal) < 0 ? -normal : normal};
}

bool FaceSolid::contains(const Vec3d& point, const Nearest& nearest, size_t slot) const {
  const double cosine = dot(nearest.gradient, boundary_.normal(slot).as<double>());
  if (nearest.distance <= kOnFace ||
      (plain_[slot] && std::abs(cosine) > kOverFaceCosine && nearest.distance < plainReach_))
    return cosine < 0;
  if (domain_.clamp(point) != point) return enclosed_;
  return kernels_.windingNumber(boundary_, point.as<float>()) > (enclosed_ ? -0.5F : 0.5F);
}

FaceSolid::Nearest FaceSolid::nearestTo(const Vec3d& point) const {
  constexpr double kNone = std::numeric_limits<double>::quiet_NaN();
  if (!isFinite(point)) return {kNone, Vec3d::all(kNone), Vec3d::all(kNone)};
  Nearest nearest;
  size_t slot = 0;
  if (boundary_.size() > 0) {
    nearest = nearestOf(boundary_, point, slot);
    if (contains(point, nearest, slot)) nearest = {-nearest.distance, nearest.point, -nearest.gradient};
  }
  if (!hasSheets()) return nearest;
  const Nearest middle = nearestOf(sheets_, point, slot);
  if (middle.distance - halfShell_ >= nearest.distance) return nearest;
  return {middle.distance - halfShell_, middle.point + middle.gradient * halfShell_, middle.gradient};
}

std::optional<FaceSolid::Hit> FaceSolid::firstHit(const Vec3d& origin, const Vec3d& direction) const {
  const auto hit = boundary_.firstHit(origin, direction);
  return hit ? std::optional(Hit{hit->distance, boundary_.normal(hit->slot).as<double>()}) : std::nullopt;
}

}  // namespace skewfield
