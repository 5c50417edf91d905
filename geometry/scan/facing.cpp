#include "geometry/scan/facing.hpp"

#include <atomic>
#include <numbers>
#include <numeric>

#include "core/base/parallel_sort.hpp"
#include "geometry/triangle_scene.hpp"

namespace skewfield::geometry {
namespace {

/// A point's area is measured out to this many neighbours, which is enough to even out random spacing.
constexpr size_t kAreaNeighbours = 16;
/// A normal is compared with those of this many, itself included.
constexpr size_t kLinkNeighbours = 9;
constexpr size_t kOrientationProbes = 20'000;
/// Normals with random signs have half of their pairs opposed, and oriented ones only those across thin walls.
constexpr double kMostOpposedShare = 0.15;
/// Splats this large leave a gap for one ray in four hundred.
constexpr float kOpaqueCover = 6;
/// In spacings. A ray starts this far off its point, to clear the neighbours' splats.
constexpr float kRayLift = 1;
constexpr int kRaysPerSide = 3;
/// All but the first ray lean by up to about 45 degrees.
constexpr float kRayLean = 0.7F;
/// Normals point inward if this many times as many points are open only behind as are open only in front.
constexpr int kInwardLead = 3;
/// And if those are over this share of all, since an open sheet has few of either.
constexpr double kInwardShare = 0.3;
/// A link that is surer than this is followed whatever the rays say.
constexpr float kSureLink = 0.9F;
/// A patch knows its outside once this many more of its points have said so than not.
constexpr int kConvincingVotes = 8;
constexpr size_t kVotesPerTask = 1024;

/// For each point: 1 if rays escape only from its front, -1 if only from its back, and otherwise 0.
std::vector<int> votesOf(std::span<const ScanPoint> points, const Neighbours& neighbours, size_t stride) {
  const std::vector<float> areas = areasOf(points, neighbours);
  const TriangleScene splats(splatsOf(points, areas, kOpaqueCover));
  std::vector<int> votes(points.size() / stride);
  parallelRuns(votes.size(), kVotesPerTask, [&](size_t begin, size_t end) {
    Random random(0, begin);
    for (size_t at = begin; at < end; ++at) {
      const ScanPoint& point = points[at * stride];
      for (const int side : {1, -1}) {
        const Vec3f normal = point.normal * static_cast<float>(side),
                    start = point.place + normal * (kRayLift * std::sqrt(areas[at * stride]));
        bool escapes = false;
        for (int ray = 0; ray < kRaysPerSide && !escapes; ++ray)
          escapes = !splats.firstHit(start, normalised(normal + random.direction() * (ray > 0 ? kRayLean : 0)), 2);
        votes[at] += escapes ? side : 0;
      }
    }
  });
  return votes;
}

struct Link {
  float agreement;  ///< from -1 for opposed normals to 1; near 0 if it cannot tell
  uint32_t from, to;
};

std::vector<Link> linksOf(std::span<const ScanPoint> points, const Neighbours& neighbours) {
  std::vector<Link> links(points.size() * (kLinkNeighbours - 1));
  neighbours.forEach(kLinkNeighbours, [&](size_t index, const Nearby& nearby) {
    const ScanPoint& own = points[index];
    for (size_t at = 1; at < nearby.count; ++at) {
      const ScanPoint& other = points[nearby.indices[at]];
      const Vec3f way = normalised(other.place - own.place);
      // On an arc between two points, each normal is the other's mirror image (Xie et al., 2003). A way that runs along
      // the normals is more likely to cross a wall than to follow an arc.
      const float mirrored = dot(own.normal, other.normal) - 2 * dot(way, own.normal) * dot(way, other.normal);
      const float steepness = std::max(std::abs(dot(way, own.normal)), std::abs(dot(way, other.normal)));
      links[index * (kLinkNeighbours - 1) + at - 1] = {mirrored * (1 - steepness * steepness),
                                                       static_cast<uint32_t>(index), nearby.indices[at]};
    }
  });
  parallelSort(links, [](const Link& a, const Link& b) {
    return std::tuple(std::abs(a.agreement), a.from, a.to) > std::tuple(std::abs(b.agreement), b.from, b.to);
  });
  return links;
}

/// Union-find, in which each point also knows whether it is turned against the one that stands for its patch.
class SignedPatches {
 public:
  explicit SignedPatches(std::vector<int> votes)
      : parents_(votes.size()), signs_(votes.size(), 1), votes_(std::move(votes)) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }

  std::pair<uint32_t, int> find(uint32_t point) {
    int sign = 1;
    for (; parents_[point] != point; point = parents_[point]) {
      signs_[point] *= signs_[parents_[point]];
      parents_[point] = parents_[parents_[point]];
      sign *= signs_[point];
    }
    return {point, sign};
  }
  int votesOf(uint32_t patch) const { return votes_[patch]; }

  void follow(const Link& link) {
    const auto [one, oneSign] = find(link.from);
    const auto [other, otherSign] = find(link.to);
    if (one == other) return;
    int sign = oneSign * otherSign * (link.agreement < 0 ? -1 : 1);
    const bool convinced = std::min(std::abs(votes_[one]), std::abs(votes_[other])) >= kConvincingVotes;
    if (convinced && std::abs(link.agreement) < kSureLink) sign = (votes_[one] > 0) == (votes_[other] > 0) ? 1 : -1;
    parents_[one] = other;
    signs_[one] = sign;
    votes_[other] += sign * votes_[one];
  }

 private:
  std::vector<uint32_t> parents_;
  std::vector<int> signs_, votes_;
};

}  // namespace

std::vector<float> areasOf(std::span<const ScanPoint> points, const Neighbours& neighbours) {
  std::vector<float> areas(points.size());
  neighbours.forEach(kAreaNeighbours, [&](size_t at, const Nearby& nearby) {
    // Points across a thin wall are near too, and take none of this side's area.
    float sameSide = 0;
    for (size_t other = 1; other + 1 < nearby.count; ++other)
      sameSide += dot(points[nearby.indices[other]].normal, points[at].normal) > -0.5F ? 1 : 0;
    areas[at] =
        std::numbers::pi_v<float> * nearby.squared[nearby.count - 1] / std::max(sameSide + 1, kAreaNeighbours / 2.0F);
  });
  return areas;
}

std::vector<Triangle> splatsOf(std::span<const ScanPoint> points, std::span<const float> areas, float cover) {
  constexpr float kRoot3 = std::numbers::sqrt3_v<float>;
  std::vector<Triangle> splats;
  Random random(0);
  for (size_t at = 0; at < points.size(); ++at) {
    const Vec3f &centre = points[at].place, &normal = points[at].normal;
    const Vec3f out = normalised(cross(normal, random.direction())) * std::sqrt(4 * cover * areas[at] / (3 * kRoot3)),
                aside = cross(normal, out) * (kRoot3 / 2);
    splats.push_back({centre + out, centre - out / 2 + aside, centre - out / 2 - aside});
  }
  return splats;
}

bool areOriented(std::span<const ScanPoint> points, const Neighbours& neighbours) {
  std::atomic<int> pairs = 0, opposed = 0;
  const auto compare = [&](size_t at, const Nearby& nearby) {
    for (size_t other = 1; other < nearby.count; ++other) {
      ++pairs;
      opposed += dot(points[at].normal, points[nearby.indices[other]].normal) <= 0 ? 1 : 0;
    }
  };
  neighbours.forEach(kLinkNeighbours, compare, points.size() / kOrientationProbes + 1);
  return opposed < kMostOpposedShare * pairs;
}

bool faceInward(std::span<const ScanPoint> points, const Neighbours& neighbours) {
  const std::vector<int> votes = votesOf(points, neighbours, points.size() / kOrientationProbes + 1);
  const auto inward = std::ranges::count(votes, -1);
  return inward > kInwardLead * std::ranges::count(votes, 1) &&
         static_cast<double>(inward) > kInwardShare * static_cast<double>(votes.size());
}

void orientOutward(std::span<ScanPoint> points) {
  const Neighbours neighbours(points);
  SignedPatches patches(votesOf(points, neighbours, 1));
  for (const Link& link : linksOf(points, neighbours)) patches.follow(link);
  // An open sheet has no votes to speak of. It is taken to bulge outward, or else to face the way that y and z rise.
  constexpr Vec3f kBelow{0, -0.05F, -0.1F};
  Vec3d middle;
  for (const ScanPoint& point : points) middle += point.place.as<double>() / static_cast<double>(points.size());
  const Vec3f from = middle.as<float>() + kBelow;
  std::vector<double> bulges(points.size());
  std::vector<int> sizes(points.size());
  for (uint32_t at = 0; at < points.size(); ++at) {
    const auto [patch, sign] = patches.find(at);
    points[at].normal = points[at].normal * static_cast<float>(sign);
    bulges[patch] += dot(points[at].normal, points[at].place - from);
    ++sizes[patch];
  }
  for (uint32_t at = 0; at < points.size(); ++at) {
    constexpr int kPointsPerVote = 10;
    const uint32_t patch = patches.find(at).first;
    const int votes = patches.votesOf(patch);
    if (kPointsPerVote * std::abs(votes) > sizes[patch] ? votes < 0 : bulges[patch] < 0)
      points[at].normal = -points[at].normal;
  }
}

}  // namespace skewfield::geometry
