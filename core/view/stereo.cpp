#include "core/view/stereo.hpp"

#include "core/base/parallel.hpp"
#include "core/view/probe_patch.hpp"

namespace skewfield {
namespace {

constexpr size_t kStereoPhotos = 16;
constexpr int kStereoProbes = 14;   ///< Along each side of a photo; enough for a median depth.
constexpr int kStereoDepths = 160;  ///< Tried along each probe's ray.
/// Near partners see the same things, and far ones fix the depth. These are their places among the others by distance.
constexpr double kPartnerRanks[] = {0, 0.06, 0.13, 0.25};
/// The nearest depth that is tried, over the distance of the farthest partner.
constexpr double kNearestPerBaseline = 0.5;
/// A match must leave a misfit under this share of the patch's contrast.
constexpr double kWorstMatch = 0.75;
/// The ratio test: it must also be under this share of the misfit at any rival depth.
constexpr double kRivalShare = 0.9;
/// A depth is a rival only if it differs by more than this factor.
constexpr double kRivalDepthRatio = 1.25;
/// Of all nine pixels: about one level in 255 each, which is noise.
constexpr double kFlatContrast = 0.06;
/// Two photos may differ by a stop of exposure, which is this factor in encoded colours.
constexpr float kMostGain = 1.37F;

std::optional<double> depthOf(const ProbePatch& patch, const Vec3d& origin, std::span<const Photo* const> partners) {
  const double nearest = kNearestPerBaseline * length(partners.back()->camera.position - origin);
  // Between even steps of parallax and even shares of the depth.
  const auto depthAt = [&](ptrdiff_t step) {
    return nearest * std::pow(kStereoDepths / (static_cast<double>(step) + 1), 2);
  };
  std::array<double, kStereoDepths> misfits{};
  for (int step = 0; step < kStereoDepths; ++step) {
    for (const Photo* partner : partners) misfits[step] += patch.misfit(origin, depthAt(step), *partner, kMostGain);
  }
  const auto best = std::ranges::min_element(misfits) - misfits.begin();
  if (misfits[best] > kWorstMatch * patch.contrast * static_cast<double>(partners.size())) return std::nullopt;
  for (int step = 0; step < kStereoDepths; ++step) {
    const bool apart = std::abs(std::log(depthAt(step) / depthAt(best))) > std::log(kRivalDepthRatio);
    if (apart && misfits[best] > kRivalShare * misfits[step]) return std::nullopt;
  }
  return depthAt(best);
}

}  // namespace

std::vector<const Photo*> partnersOf(std::span<const Photo> photos, const Camera& camera) {
  std::vector<std::pair<double, const Photo*>> others;
  for (const Photo& other : photos) {
    const double apart = length(other.camera.position - camera.position);
    if (apart > 0 && dot(other.camera.forward, camera.forward) > 0) others.emplace_back(apart, &other);
  }
  std::ranges::sort(others);
  std::vector<const Photo*> partners;
  size_t next = 0;
  for (const double rank : kPartnerRanks) {
    next = std::max(next, static_cast<size_t>(rank * static_cast<double>(photos.size())));
    if (next < others.size()) partners.push_back(others[next++].second);
  }
  return partners;
}

std::vector<SurfacePoint> surfacePoints(std::span<const Photo> thumbnails) {
  std::vector<std::vector<SurfacePoint>> found(std::min(thumbnails.size(), kStereoPhotos));
  parallelFor(found.size(), [&](size_t task) {
    const size_t index = task * thumbnails.size() / found.size();
    const Camera& camera = thumbnails[index].camera;
    const std::vector<const Photo*> partners = partnersOf(thumbnails, camera);
    for (int probe = 0; probe < kStereoProbes * kStereoProbes && partners.size() > 1; ++probe) {
      const auto [row, column] = std::div(probe, kStereoProbes);
      const double x = (column + 0.5) * camera.width / kStereoProbes, y = (row + 0.5) * camera.height / kStereoProbes;
      const ProbePatch patch(thumbnails[index], x, y);
      if (patch.contrast < kFlatContrast) continue;
      if (const auto depth = depthOf(patch, camera.position, partners))
        found[task].push_back({camera.position + camera.direction(x, y) * *depth, index});
    }
  });
  std::vector<SurfacePoint> points;
  for (const auto& own : found) points.insert(points.end(), own.begin(), own.end());
  return points;
}

}  // namespace skewfield
