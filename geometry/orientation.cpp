#include "geometry/orientation.hpp"

#include <algorithm>

#include "core/base/parallel.hpp"
#include "geometry/area_sampler.hpp"
#include "geometry/borders.hpp"
#include "geometry/triangle_scene.hpp"
#include "geometry/winding_tree.hpp"

namespace skewfield::geometry {
namespace {

/// The rays that tell a patch's outside go by its area.
constexpr double kRaysPerArea = 2e4;
/// The fewest for an open patch.
constexpr double kMinOpenRays = 8;
/// A closed patch gets more, as a wrong guess makes a cavity.
constexpr double kMinClosedRays = 64;
/// Bounds the work on a large patch.
constexpr double kMaxRays = 1024;
/// Under 1, so that a ray never grazes the face that it leaves.
constexpr float kRaySpread = 0.99F;
/// A sheet has a winding number of 0, so one under this is a sheet.
constexpr float kSheetBelow = 0.2F;
/// A solid's surface has 1/2.
constexpr float kSurfaceUpTo = 0.75F;
/// An inner wall has 1.
constexpr float kWallBelow = 1.25F;
/// However small a closed patch is, it is solid if its volume over its area passes this share of its width.
constexpr double kSolidDepth = 2e-3;
constexpr size_t kPatchesPerTask = 16;

/// Calls `use(point, normal, random)` at `count` points spread over a patch.
template <typename Use>
void probe(const Patch& patch, size_t stream, int count, Use use) {
  const AreaSampler sampler(patch.triangles);
  Random random(0, stream);
  for (int at = 0; at < count; ++at) {
    const Triangle& triangle = patch.triangles[sampler.pick((at + 0.5) / count)];
    use(triangle.randomPoint(random), triangle.normal(), random);
  }
}

struct Survey {
  double area = 0, volume = 0;
  double sweptVolume = 0;  ///< about the middle of the mesh, so that the patches of one shell add up
  int rays = 0, frontEscapes = 0, backEscapes = 0;

  /// A few rays slip in through any small hole.
  bool hidden() const { return 50 * (frontEscapes + backEscapes) < rays; }
};

Survey survey(const Patch& patch, size_t stream, const TriangleScene& scene, const Vec3f& middle) {
  Survey result;
  for (const Triangle& triangle : patch.triangles) {
    result.area += triangle.area();
    result.volume += dot((triangle.a - patch.triangles[0].a).as<double>(), triangle.areaVector().as<double>()) / 3;
    result.sweptVolume += dot(triangle.a - middle, triangle.areaVector()) / 3;
  }
  result.rays = static_cast<int>(
      std::clamp(result.area * kRaysPerArea, patch.closed() ? kMinClosedRays : kMinOpenRays, kMaxRays));
  probe(patch, stream, result.rays, [&](const Vec3f& point, const Vec3f& normal, Random& random) {
    const Vec3f direction = normalised(normal + random.direction() * kRaySpread);
    result.frontEscapes += scene.firstHit(point + normal * kClearance, direction, 4) ? 0 : 1;
    result.backEscapes += scene.firstHit(point - normal * kClearance, -direction, 4) ? 0 : 1;
  });
  return result;
}

/// Positive if the patch faces outward, negative if inward, and zero if looking cannot tell.
int facing(const Patch& patch, const Survey& seen) {
  if (seen.hidden()) return 0;
  if (patch.closed()) return seen.volume >= 0 ? 1 : -1;
  const int lead = seen.frontEscapes - seen.backEscapes;
  return 4 * std::abs(lead) > seen.frontEscapes + seen.backEscapes ? lead : 0;
}

enum class Role : uint8_t { Solid, Sheet, Partition };

/// Midway through a face the winding number is 1/2 on a solid's surface, 0 on a sheet and 1 on an inner wall. The
/// last two would leave a side at exactly 1/2, where inside and outside cannot be told apart.
Role roleOfOpenPatch(const Patch& patch, size_t stream, const Survey& seen, const WindingTree& tree) {
  int bare = 0, bounding = 0, dividing = 0;
  const int probes = std::clamp(seen.rays / 8, 1, 64);
  probe(patch, stream, probes, [&](const Vec3f& point, const Vec3f& normal, Random& /*random*/) {
    const float middle = tree.windingNumberOn(point, normal * kClearance);
    bare += middle < kSheetBelow ? 1 : 0;
    bounding += middle >= kSheetBelow && middle <= kSurfaceUpTo ? 1 : 0;
    dividing += middle > kSurfaceUpTo && middle < kWallBelow ? 1 : 0;
  });
  if (seen.hidden() && 2 * dividing > probes) return Role::Partition;
  return bare > bounding ? Role::Sheet : Role::Solid;
}

template <typename Use>
void forEachOf(const std::vector<Patch>& patches, const Use& use) {
  parallelRuns(patches.size(), kPatchesPerTask, [&](size_t begin, size_t end) {
    for (size_t at = begin; at < end; ++at) use(at);
  });
}

/// Decides the roles of the open patches that are still taken for solid.
void judgeOpenPatches(const std::vector<Patch>& patches, const std::vector<Survey>& surveys,
                      std::optional<float> background, std::vector<Role>& roles) {
  const auto isUndecided = [&](size_t at) { return roles[at] == Role::Solid && !patches[at].closed(); };
  if (patches.size() > 1) {
    // Layers of cards add up to a winding number like a solid's, so one that no other continues is judged alone.
    const Borders borders(patches);
    forEachOf(patches, [&](size_t at) {
      if (isUndecided(at) && borders.isFree(at) &&
          roleOfOpenPatch(patches[at], at, surveys[at], WindingTree(patches[at].triangles)) == Role::Sheet)
        roles[at] = Role::Sheet;
    });
  }
  std::vector<Triangle> bounding;
  for (size_t at = 0; at < patches.size(); ++at) {
    if (roles[at] == Role::Solid)
      bounding.insert(bounding.end(), patches[at].triangles.begin(), patches[at].triangles.end());
  }
  const WindingTree tree(bounding, background);
  forEachOf(patches, [&](size_t at) {
    if (isUndecided(at)) roles[at] = roleOfOpenPatch(patches[at], at, surveys[at], tree);
  });
}

}  // namespace

OrientedPatches orientPatches(std::vector<Patch> patches, const Vec3f& middle, const MeshRepair& repair) {
  std::vector<Survey> surveys(patches.size());
  {
    // Nothing can hide a lone closed patch, so a large scan is spared a second search tree.
    const bool alone = patches.size() == 1 && patches[0].closed();
    const TriangleScene scene(alone ? std::vector<Triangle>() : trianglesOf(patches));
    forEachOf(patches, [&](size_t at) { surveys[at] = survey(patches[at], at, scene, middle); });
  }
  double outwardLead = 0, enclosedVolume = 0;
  for (size_t at = 0; at < patches.size(); ++at) {
    outwardLead += std::clamp(facing(patches[at], surveys[at]), -1, 1) * surveys[at].area;
    enclosedVolume += surveys[at].sweptVolume;
  }

  // The volume tells a room with no ceiling, whose furniture may have more area than its walls.
  OrientedPatches result{.facedInward =
                             enclosedVolume < 0 && (outwardLead < 0 || !std::ranges::all_of(patches, &Patch::closed))};
  std::vector<Role> roles(patches.size(), Role::Solid);
  for (size_t at = 0; at < patches.size(); ++at) {
    Patch& patch = patches[at];
    const Survey& seen = surveys[at];
    bool flip = facing(patch, seen) == 0 ? outwardLead < 0 : facing(patch, seen) < 0;
    if (patch.closed() && seen.hidden() && patch.twoSided) flip = seen.volume > 0;
    flip = flip && !repair.keepOrientation;
    if (flip) patch.flip();
    // A closed patch with no volume is the two sides of one sheet.
    const double leastDepth = std::min<double>(kClearance, kSolidDepth * std::sqrt(seen.area));
    if (patch.closed() ? std::abs(seen.volume) < leastDepth * seen.area : repair.shell > 0 && patch.touchesHole) {
      roles[at] = Role::Sheet;
    } else if (!patch.closed() && patch.twoSided && seen.hidden()) {
      roles[at] = Role::Partition;  // where two parts touch
    } else {
      result.cavities += patch.closed() && seen.hidden() && (seen.volume < 0) != flip ? 1 : 0;
    }
  }
  if (!std::ranges::all_of(patches, &Patch::closed))
    judgeOpenPatches(patches, surveys, backgroundOf(result, repair), roles);
  for (size_t at = 0; at < patches.size(); ++at) {
    if (roles[at] != Role::Partition)
      (roles[at] == Role::Solid ? result.solid : result.sheets).push_back(std::move(patches[at]));
  }
  return result;
}

}  // namespace skewfield::geometry
