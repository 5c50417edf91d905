#include "core/view/exposures.hpp"

#include "core/base/parallel_sort.hpp"
#include "core/base/quantile.hpp"
#include "core/view/probe_patch.hpp"
#include "core/view/stereo.hpp"

namespace skewfield {
namespace {

/// Two photos show the same surface if their depths agree to within this share.
constexpr double kSameSurface = 0.03;
/// Where the second has no depth, they are taken to if they look along lines within about 15 degrees.
constexpr double kSameLineCosine = 0.966;
/// A darker colour is mostly noise.
constexpr float kDarkestCompared = 0.08F;
/// A brighter one may be clipped.
constexpr float kBrightestCompared = 0.95F;
constexpr size_t kFewestCompared = 30;
/// Every so many cells of a grid are enough. It is odd, so that they do not fall in columns.
constexpr int kComparedStride = 3;
constexpr int kGainRounds = 200;
/// Gains whose deviation is under this are not taken for exposure.
constexpr double kSteadyExposure = 0.025;
/// Nor are they unless this share of their variance lies between neighbouring photos. What changes smoothly with the
/// place of the camera is as likely to be the light, which a new view should show.
constexpr double kJumpingShare = 0.5;
/// So many photos tell that share well enough, and each has to search all the others for its neighbour.
constexpr size_t kMostJumps = 128;

struct GainRatio {
  size_t one, other;
  Vec3d logarithm;  ///< of the first's colours over the other's
  double weight;
};

bool hasDepths(const DepthGrid& grid) {
  return std::ranges::any_of(grid.nearness, [](const auto& row) { return std::ranges::max(row) > 0; });
}

std::optional<GainRatio> ratioOf(std::span<const Photo> photos, std::span<const DepthGrid> depths, size_t one,
                                 size_t other) {
  constexpr int kSide = DepthGrid::kSide;
  const Camera &first = photos[one].camera, &second = photos[other].camera;
  std::array<std::vector<double>, 3> ratios;
  for (int cell = 0; cell < kSide * kSide; cell += kComparedStride) {
    const auto [row, column] = std::div(cell, kSide);
    if (depths[one].nearness[row][column] == 0) continue;
    const double x = (column + 0.5) * first.width / kSide, y = (row + 0.5) * first.height / kSide;
    const Vec3d way = first.direction(x, y),
                point = first.position + way / (dot(way, first.forward) * depths[one].nearness[row][column]);
    const std::optional<Vec3d> seen = second.project(point);
    if (!seen || !(seen->x >= 0 && seen->y >= 0 && seen->x < second.width && seen->y < second.height)) continue;
    const double nearness =
        depths[other].at(static_cast<float>(seen->x / second.width), static_cast<float>(seen->y / second.height));
    const Vec3d back = point - second.position;
    if (nearness > 0 ? std::abs(nearness * dot(back, second.forward) - 1) > kSameSurface
                     : dot(way, normalised(back)) < kSameLineCosine)
      continue;
    if (!photos[one].knows(static_cast<int>(x), static_cast<int>(y)) ||
        !photos[other].knows(static_cast<int>(seen->x), static_cast<int>(seen->y)))
      continue;
    const Vec3f own = colourNear(photos[one], x, y), theirs = colourNear(photos[other], seen->x, seen->y);
    if (-largest(-lowest(own, theirs)) < kDarkestCompared ||
        largest(highest(own / photos[one].peak, theirs / photos[other].peak)) > kBrightestCompared)
      continue;
    for (int channel = 0; channel < 3; ++channel) ratios[channel].push_back(std::log(own[channel] / theirs[channel]));
  }
  if (ratios[0].size() < kFewestCompared) return std::nullopt;
  return GainRatio{
      one, other, {median(ratios[0]), median(ratios[1]), median(ratios[2])}, static_cast<double>(ratios[0].size())};
}

}  // namespace

std::vector<Vec3d> exposuresOf(std::span<const Photo> photos, std::span<const DepthGrid> depths) {
  const std::vector<Photo> thumbnails = thumbnailsOf(photos, kStereoSide);
  std::vector<std::vector<GainRatio>> found(photos.size());
  parallelFor(photos.size(), [&](size_t one) {
    // Only a few dozen photos have depths, so the pairs grow no faster than the photos.
    if (!hasDepths(depths[one])) return;
    for (size_t other = 0; other < photos.size(); ++other) {
      if (const auto ratio = other != one ? ratioOf(thumbnails, depths, one, other) : std::nullopt)
        found[one].push_back(*ratio);
    }
  });
  const std::vector<GainRatio> ratios = joined(found);
  // Least squares by Jacobi's method, which takes half steps so that no pair swings.
  std::vector<Vec3d> gains(photos.size());
  for (int round = 0; round < kGainRounds; ++round) {
    std::vector<Vec3d> pulls(gains.size());
    std::vector<double> weights(gains.size(), 1);
    for (const auto& [one, other, logarithm, weight] : ratios) {
      const Vec3d pull = (logarithm - gains[one] + gains[other]) * weight;
      pulls[one] += pull, pulls[other] += -pull;
      weights[one] += 2 * weight, weights[other] += 2 * weight;
    }
    for (size_t at = 0; at < gains.size(); ++at) gains[at] += pulls[at] / weights[at];
  }
  const auto count = static_cast<double>(gains.size());
  Vec3d mean;
  for (const Vec3d& gain : gains) mean += gain / count;
  for (Vec3d& gain : gains) gain = gain - mean;
  double variance = 0, jumps = 0;
  const size_t tried = std::min(gains.size(), kMostJumps);
  for (size_t trial = 0; trial < tried; ++trial) {
    const size_t at = trial * gains.size() / tried;
    const std::vector<const Photo*> partners = partnersOf(photos, photos[at].camera);
    const Vec3d jump = gains[at] - gains[partners.empty() ? at : partners[0] - photos.data()];
    variance += dot(gains[at], gains[at]) / static_cast<double>(3 * tried);
    jumps += dot(jump, jump) / static_cast<double>(6 * tried);
  }
  const bool drifts = jumps > std::max(kSteadyExposure * kSteadyExposure, kJumpingShare * variance);
  return drifts ? gains : std::vector<Vec3d>(gains.size());
}

}  // namespace skewfield
