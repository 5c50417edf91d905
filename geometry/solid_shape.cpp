#include "geometry/solid_shape.hpp"

#include <limits>

#include "core/base/parallel_sort.hpp"
#include "core/spline/spline_space.hpp"
#include "geometry/area_sampler.hpp"
#include "geometry/landmarks.hpp"
#include "geometry/sign_cache.hpp"

namespace skewfield::geometry {
namespace {

/// A point counts as straight above a face only within this distance.
constexpr float kNearFace = 4e-3F;
/// And only within this cosine of its normal, about 6 degrees.
constexpr float kStraightAbove = 0.995F;
/// The sign holds in a ball of this share of the distance, which leaves a margin for the distance's own error.
constexpr float kSameSignShare = 0.95F;
/// A point is in a welded gap if the surface is this many times further than the gap's side. At its mouth they tie.
constexpr float kDeepInGap = 1.1F;
/// A stretch of the area is followed down to pieces of this share of it.
constexpr double kPiecePerStretch = 0.5;
/// A gap beside a sheet's wall is an accident of the wall's thickness, and may fill, unless it has room for a ball
/// whose radius is this many half thicknesses.
constexpr float kWallClearance = 0.6F;
/// Only this share of the radius is tried, since the ball touches its own wall.
constexpr float kClearShare = 0.9F;
constexpr float kFarAway = std::numeric_limits<float>::max();
constexpr float kWholeDomain = 8;

/// Puts faces that are near each other together, whatever the source's order.
template <typename Face, typename TriangleOf>
void sortInSpace(std::vector<Face>& faces, TriangleOf triangleOf) {
  constexpr float kSteps = 1 << 15;
  std::vector<std::pair<uint64_t, uint32_t>> order(faces.size());
  for (uint32_t at = 0; at < faces.size(); ++at)
    order[at] = {mortonKey(floorOf(std::invoke(triangleOf, faces[at]).centroid() * kSteps)), at};
  parallelSort(order);
  std::vector<Face> sorted(faces.size());
  std::ranges::transform(order, sorted.begin(), [&](const auto& entry) { return faces[entry.second]; });
  faces = std::move(sorted);
}

class SolidShape final : public Shape {
 public:
  /// `boundary` has the source's faces, whose parts are given, and then the caps.
  SolidShape(const UnitFrame& frame, RepairedMesh mesh, std::vector<Triangle> boundary, std::vector<uint32_t> parts)
      : frame_(frame),
        winding_(std::move(mesh.solid)),
        boundary_(std::move(boundary)),
        sheets_(std::move(mesh.sheets)),
        welds_(std::move(mesh.welds)),
        boundaryAreas_(boundary_.triangles()),
        sheetAreas_(sheets_.triangles()),
        parts_(std::move(parts)),
        halfShell_(mesh.shell / 2),
        sheetSlack_(mesh.sheetSlack),
        weldGap_(mesh.weldGap),
        enclosed_(mesh.enclosed) {}

  const UnitFrame& frame() const override { return frame_; }
  double area() const override { return boundaryAreas_.area() + 2 * sheetAreas_.area(); }
  bool enclosed() const override { return enclosed_; }
  ShapeFaces faces() const override {
    const std::span all(boundary_.triangles());
    return {all.first(parts_.size()), all.subspan(parts_.size()), sheets_.triangles(), halfShell_};
  }

  SurfacePoint surfacePoint(double start, double width, Random& random) const override {
    const double share = start + width * random.uniform(), piece = width * area() * kPiecePerStretch;
    const double solidShare = boundaryAreas_.area() / area();
    if (share >= solidShare && !sheets_.triangles().empty())
      return sheetPoint((share - solidShare) / (1 - solidShare), piece, random);
    const size_t index = boundaryAreas_.pick(share / solidShare);
    const Triangle& triangle = boundary_.triangles()[index];
    const Vec3f position = boundaryAreas_.pointIn(index, triangle, share / solidShare, piece, random);
    const bool fromSource = index < parts_.size();
    return {position,
            triangle.normal(),
            fromSource,
            false,
            facesSheet(position, triangle.normal()) || facesWeld(position, triangle.normal()),
            fromSource ? parts_[index] : 0};
  }

  float signedDistance(const Vec3f& point, float guess) const override {
    const float distance = distanceWithin(point, guess * 1.001F + 1e-6F);
    return distance < kFarAway ? distance : distanceWithin(point, kWholeDomain);
  }

  bool contains(const Vec3f& point) const override { return isInSolid(point) || sheets_.closest(point, halfShell_); }

  std::optional<Crossing> crossing(const SurfacePoint& from, float side, float limit) const override {
    if (from.onSheet) {
      // From a rim there is no way straight through.
      const auto sheet =
          side < 0 && 2 * halfShell_ < limit ? sheets_.closest(from.position, 2 * halfShell_) : std::nullopt;
      const bool straight =
          sheet && std::abs(dot(sheets_.triangles()[sheet->triangle].normal(), from.normal)) > kStraightAbove;
      return straight ? std::optional(Crossing{2 * halfShell_}) : std::nullopt;
    }
    const Vec3f way = from.normal * side;
    const auto hit = boundary_.firstHit(from.position + way * kClearance, way, limit);
    if (!hit || hit->triangle >= parts_.size() ||
        dot(boundary_.triangles()[hit->triangle].normal(), from.normal) > kFacingCosine)
      return std::nullopt;
    const float across = hit->distance + kClearance;
    if (sheets_.closest(from.position + way * (across / 2), across / 2 + halfShell_)) return std::nullopt;
    return Crossing{across, parts_[hit->triangle] != from.part};
  }

  std::vector<Vec3f> landmarks(size_t most) const override {
    std::vector<Vec3f> points = landmarksOf(std::span(boundary_.triangles()).first(parts_.size()), most);
    std::erase_if(points, [&](const Vec3f& point) {
      return sheets_.closest(point, (1 + 2 * kWallClearance) * halfShell_) || welds_.closest(point, 2 * weldGap_);
    });
    const std::vector<Triangle>& sheets = sheets_.triangles();
    for (size_t at = 0; at < sheets.size(); at += sheets.size() / most + 1) {
      const Vec3f point = sheets[at].centroid() + sheets[at].normal() * halfShell_;
      if (!isBuriedWall(point, sheets[at].normal())) points.push_back(point);
    }
    return points;
  }

 private:
  bool facesSheet(const Vec3f& point, const Vec3f& normal) const {
    const float clear = kWallClearance * halfShell_;
    return sheets_.closest(point + normal * clear, halfShell_ + kClearShare * clear).has_value();
  }

  /// Where a gap is about as wide as the weld, slivers of it stay open. They are no surface to keep.
  bool facesWeld(const Vec3f& point, const Vec3f& normal) const {
    return welds_.closest(point + normal * weldGap_, kClearShare * weldGap_).has_value();
  }

  bool isBuriedWall(const Vec3f& point, const Vec3f& normal) const {
    const float clear = kWallClearance * halfShell_;
    return facesSheet(point, normal) || (!boundary_.triangles().empty() &&
                                         distanceToSolid(point + normal * clear, kWholeDomain) < kClearShare * clear);
  }

  bool isInSolid(const Vec3f& point) const {
    if (frame_.domain().clamp(point) != point) return enclosed_;
    const auto weld = welds_.closest(point, weldGap_);
    return (weld && !boundary_.closest(point, kDeepInGap * weld->distance + kClearance)) || winding_.contains(point);
  }

  /// kFarAway if the search was too short to tell.
  float distanceToSolid(const Vec3f& point, float radius) const {
    const auto face = boundary_.closest(point, radius);
    if (!face) return kFarAway;
    // Straight above or below a nearby face, its normal gives the side for much less than the winding number.
    const float height = dot(point - face->point, boundary_.triangles()[face->triangle].normal());
    const bool plain = face->distance < kNearFace && std::abs(height) >= kStraightAbove * face->distance - 1e-6F &&
                       !welds_.closest(point, face->distance);
    const bool inside = plain ? height < 0
                              : signs_.contains([this](const Vec3f& at) { return isInSolid(at); }, point,
                                                kSameSignShare * face->distance);
    return inside ? -face->distance : face->distance;
  }

  float distanceWithin(const Vec3f& point, float radius) const {
    const auto sheet = sheets_.closest(point, radius + halfShell_);
    const float toSheet = sheet ? sheet->distance - halfShell_ : kFarAway, toSolid = distanceToSolid(point, radius);
    if (toSolid == kFarAway && (!sheet || isInSolid(point))) return kFarAway;
    return std::min(toSheet, toSolid);
  }

  /// Steps off the sheet in any direction and back to the wall, which reaches its rounded rims too.
  SurfacePoint sheetPoint(double share, double piece, Random& random) const {
    const size_t index = sheetAreas_.pick(share);
    const Triangle& triangle = sheets_.triangles()[index];
    const Vec3f on = sheetAreas_.pointIn(index, triangle, share, piece, random),
                off = on + random.direction() * halfShell_;
    const auto nearest = sheets_.closest(off, 2 * halfShell_);
    const bool usable = nearest && nearest->distance >= halfShell_ / 8;
    const Vec3f normal = usable ? (off - nearest->point) / nearest->distance
                                : triangle.normal() * std::copysign(1.0F, dot(off - on, triangle.normal()));
    const Vec3f position = (usable ? nearest->point : on) + normal * halfShell_;
    return {position, normal, true, true, isBuriedWall(position, normal), 0, sheetSlack_};
  }

  UnitFrame frame_;
  WindingTree winding_;
  SignCache signs_;
  TriangleScene boundary_, sheets_, welds_;
  AreaSampler boundaryAreas_, sheetAreas_;
  std::vector<uint32_t> parts_;
  float halfShell_, sheetSlack_, weldGap_;
  bool enclosed_;
};

}  // namespace

std::unique_ptr<Shape> solidShape(const UnitFrame& frame, RepairedMesh mesh) {
  sortInSpace(mesh.boundary, &BoundaryFace::triangle);
  sortInSpace(mesh.caps, std::identity());
  sortInSpace(mesh.sheets, std::identity());
  std::vector<Triangle> boundary;
  std::vector<uint32_t> parts;
  boundary.reserve(mesh.boundary.size() + mesh.caps.size());
  for (const auto& [triangle, part] : std::exchange(mesh.boundary, {})) {
    boundary.push_back(triangle);
    parts.push_back(part);
  }
  boundary.insert(boundary.end(), mesh.caps.begin(), mesh.caps.end());
  return std::make_unique<SolidShape>(frame, std::move(mesh), std::move(boundary), std::move(parts));
}

}  // namespace skewfield::geometry
