#include "geometry/mesh_shape.hpp"

#include <limits>

#include "geometry/area_sampler.hpp"
#include "geometry/caps.hpp"
#include "geometry/exposure.hpp"
#include "geometry/orientation.hpp"
#include "geometry/sign_cache.hpp"
#include "geometry/triangle_scene.hpp"

namespace skewfield::geometry {
namespace {

/// In unit lengths: thin, yet thick enough for a standard fit and a 512-voxel bake to keep.
constexpr float kDefaultShell = 0.004F;
/// A point counts as straight above a face within this distance and this cosine, about 6 degrees.
constexpr float kNearFace = 4e-3F, kStraightAbove = 0.995F;
/// The sign holds in a ball of this share of the distance, which leaves a margin for the distance's own error.
constexpr float kSameSignShare = 0.95F;
/// A mesh whose solid parts have under this share of its sheets' area has no inside to speak of.
constexpr double kMinSolidShare = 0.01;
constexpr float kFarAway = std::numeric_limits<float>::max();
constexpr float kWholeDomain = 8;

/// A solid's boundary and the sheets that are thickened beside it.
class MeshShape final : public Shape {
 public:
  MeshShape(const UnitFrame& frame, WindingTree solid, std::vector<Triangle> boundary, size_t sourceFaces,
            std::vector<Triangle> sheets, float shell)
      : frame_(frame),
        solid_(std::move(solid)),
        boundary_(std::move(boundary)),
        sheets_(std::move(sheets)),
        boundaryAreas_(boundary_.triangles()),
        sheetAreas_(sheets_.triangles()),
        sourceFaces_(sourceFaces),
        halfShell_(shell / 2) {}

  const UnitFrame& frame() const override { return frame_; }
  double area() const override { return boundaryAreas_.area() + 2 * sheetAreas_.area(); }

  SurfacePoint surfacePoint(double share, Random& random) const override {
    const double solidShare = boundaryAreas_.area() / area();
    if (share >= solidShare && !sheets_.triangles().empty())
      return sheetPoint((share - solidShare) / (1 - solidShare), random);
    const size_t index = boundaryAreas_.pick(share / solidShare);
    const Triangle& triangle = boundary_.triangles()[index];
    return {triangle.randomPoint(random), triangle.normal(), index < sourceFaces_};
  }

  float signedDistance(const Vec3f& point, float guess) const override {
    const float distance = distanceWithin(point, guess * 1.001F + 1e-6F);
    return distance < kFarAway ? distance : distanceWithin(point, kWholeDomain);
  }

  bool contains(const Vec3f& point) const override {
    return solid_.contains(point) || sheets_.closest(point, halfShell_);
  }

 private:
  /// kFarAway if the search was too short to tell.
  float distanceWithin(const Vec3f& point, float radius) const {
    const auto sheet = sheets_.closest(point, radius + halfShell_);
    const float toSheet = sheet ? sheet->distance - halfShell_ : kFarAway;
    const auto face = boundary_.closest(point, radius);
    if (!face) return sheet && !solid_.contains(point) ? toSheet : kFarAway;
    // Straight above or below a nearby face, its normal gives the side for much less than the winding number.
    const float height = dot(point - face->point, boundary_.triangles()[face->triangle].normal());
    const bool plain = face->distance < kNearFace && std::abs(height) >= kStraightAbove * face->distance - 1e-6F;
    const bool inside = plain ? height < 0 : signs_.contains(solid_, point, kSameSignShare * face->distance);
    return std::min(toSheet, inside ? -face->distance : face->distance);
  }

  /// Steps off the sheet in any direction and back to the wall, which reaches its rounded rims too.
  SurfacePoint sheetPoint(double share, Random& random) const {
    const Triangle& triangle = sheets_.triangles()[sheetAreas_.pick(share)];
    const Vec3f on = triangle.randomPoint(random), off = on + random.direction() * halfShell_;
    const auto nearest = sheets_.closest(off, 2 * halfShell_);
    if (!nearest || nearest->distance < halfShell_ / 8) return {on + triangle.normal() * halfShell_, triangle.normal()};
    const Vec3f normal = (off - nearest->point) / nearest->distance;
    return {nearest->point + normal * halfShell_, normal};
  }

  UnitFrame frame_;
  WindingTree solid_;
  SignCache signs_;
  TriangleScene boundary_, sheets_;
  AreaSampler boundaryAreas_, sheetAreas_;
  size_t sourceFaces_;
  float halfShell_;
};

void noteCount(const Monitor& monitor, size_t count, const char* verb, const char* one, const char* many) {
  if (count > 0) monitor.note(fmt::format("{} {} {}", verb, count, count == 1 ? one : many));
}

double areaOf(const std::vector<Triangle>& triangles) { return AreaSampler(triangles).area(); }

}  // namespace

std::unique_ptr<Shape> shapeOfMesh(const Mesh& mesh, double shell, const Monitor& monitor) {
  const Box3d bounds = mesh.bounds();
  const double side = largest(bounds.size());
  if (!(side > 0)) throw Error("all its faces lie at one point");
  if (side < 1e-100 || side + shell > 1e100)
    throw Error("its size, {:g}, is outside the range 1e-100 to 1e100", side + shell);
  const UnitFrame frame(bounds.padded(shell / 2));

  monitor.progress("repairing", 0);
  PatchedMesh patched = splitIntoPatches(mesh, frame);
  if (patched.patches.empty()) throw Error("none of its faces has any area");
  noteCount(monitor, patched.degenerateFaces, "dropped", "face with no area", "faces with no area");
  noteCount(monitor, patched.repeatedFaces, "dropped", "doubled face", "doubled faces");
  const OrientedPatches parts = orientPatches(std::move(patched.patches), shell > 0);
  size_t flipped = 0;
  for (const Patch& patch : parts.solid) flipped += patch.twoSided ? 0 : patch.flippedFaces;
  noteCount(monitor, flipped, "turned", "face to point outward", "faces to point outward");
  noteCount(monitor, parts.cavities, "kept", "cavity", "cavities");
  monitor.progress("repairing", 0.4);
  monitor.throwIfStopped();

  WindingTree solid(trianglesOf(parts.solid));
  ExposedFaces faces = findExposedFaces(parts.solid, solid);
  monitor.progress("repairing", 0.8);
  monitor.throwIfStopped();
  const std::vector<Triangle> caps = capHoles(parts.solid, solid);
  std::vector<Triangle> sheets = trianglesOf(parts.sheets);
  sheets.insert(sheets.end(), faces.bare.begin(), faces.bare.end());

  const double solidArea = areaOf(faces.boundary), sheetArea = areaOf(sheets),
               percent = 100 / (solidArea + sheetArea + faces.buriedArea);
  if (shell == 0 && solidArea <= kMinSolidShare * sheetArea) {
    throw Error(
        "it is an open sheet with no inside; give it a thickness with --shell THICKNESS, such as --shell {:.2g}",
        side / 100);
  }
  const float thickness = shell > 0 ? static_cast<float>(shell / frame.scale()) : kDefaultShell;
  if (faces.buriedArea > 0)
    monitor.note(fmt::format("merged overlapping parts: {:.3g}% of the area is buried", faces.buriedArea * percent));
  if (!caps.empty()) {
    const double added = areaOf(caps) * percent;
    monitor.note(fmt::format("closed holes, adding {:.3g}% to the area{}", added,
                             added > 30 ? "; if it is meant to be a thin shell, use --shell THICKNESS" : ""));
  }
  if (!sheets.empty()) {
    monitor.note(fmt::format("gave open sheets, {:.3g}% of the area, a thickness of {:.3g}{}", sheetArea * percent,
                             thickness * frame.scale(), shell > 0 ? "" : "; --shell sets it"));
  } else if (shell > 0) {
    monitor.note("--shell changed nothing: every part is closed");
  }
  monitor.progress("repairing", 1);

  const size_t sourceFaces = faces.boundary.size();
  faces.boundary.insert(faces.boundary.end(), caps.begin(), caps.end());
  return std::make_unique<MeshShape>(frame, std::move(solid), std::move(faces.boundary), sourceFaces, std::move(sheets),
                                     thickness);
}

}  // namespace skewfield::geometry
