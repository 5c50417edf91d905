#include "core/view/plane_sweep.hpp"

#include <numeric>

#include "core/base/parallel.hpp"
#include "core/base/quantile.hpp"
#include "core/view/stereo.hpp"

namespace skewfield {
namespace {

constexpr int kGridSide = DepthGrid::kSide;
/// Thumbnails of about this many pixels a side are exact enough, and quick.
constexpr int kSweptSide = 200;
/// They give depths to this share. Smaller photos give worse ones, in proportion.
constexpr float kSweptError = 0.008F;
/// More would see no more of a scene, and take longer.
constexpr size_t kMostSwept = 64;
/// A patch has this many samples along each side, with a pixel between them.
constexpr int kSamplesAcross = 5;
constexpr double kPatchSpacing = 2;
/// The depths that are tried have even steps of parallax, of about a pixel in the farthest partner.
constexpr int kSweptDepths = 128;
/// The nearest is this share of the subject's distance.
constexpr double kNearestSwept = 0.4;
/// A patch whose deviation is under one level in 255 is noise.
constexpr float kFaintestPatch = 0.004F;
/// A match has at least this correlation, as the mean over the partners but the worst, in which it may be hidden.
constexpr float kLeastCorrelation = 0.6F;
/// And this much more than any depth that is over so many steps away.
constexpr float kClearLead = 0.05F;
constexpr int kRivalSteps = 6;
/// A cell's plane is judged from those up to this many cells away.
constexpr int kPlaneReach = 2;
/// It has one if half of the lines through it agree to within this share.
constexpr float kPlanarWithin = 0.015F;
constexpr size_t kFewestLines = 3;

/// So many cells at a photo's edge are out of its partners' pictures, as a rule.
constexpr int kMarginCells = 7;

using PatchValues = std::array<float, size_t{kSamplesAcross} * kSamplesAcross>;

/// The patch around a place, whose steps across and down are given. It has a mean of 0 and a length of 1, or is all
/// zeros if it is flat, masked or out of the picture.
PatchValues patchAt(const Photo& photo, const Vec3d& middle, const Vec3d& across, const Vec3d& down) {
  PatchValues values{};
  const int width = photo.camera.width;
  float mean = 0, squares = 0;
  for (int at = 0; at < std::ssize(values); ++at) {
    const auto [row, column] = std::div(at, kSamplesAcross);
    const Vec3d place = middle + across * (column - (kSamplesAcross - 1) / 2.0) +
                        down * (row - (kSamplesAcross - 1) / 2.0) - Vec3d::all(0.5);
    if (!(place.x >= 0 && place.y >= 0 && place.x < width - 1 && place.y < photo.camera.height - 1)) return {};
    const auto x = static_cast<int>(place.x), y = static_cast<int>(place.y);
    // Green has most of the brightness and least of the noise.
    const auto along = [&](int line) {
      return photo.at(x, line)[1] + (photo.at(x + 1, line)[1] - photo.at(x, line)[1]) * (place.x - x);
    };
    mean += values[at] = static_cast<float>(along(y) + (along(y + 1) - along(y)) * (place.y - y)) / Photo::kFull;
  }
  for (float& value : values) value -= mean / values.size(), squares += value * value;
  if (squares < kFaintestPatch * kFaintestPatch * values.size() ||
      !photo.knows(static_cast<int>(middle.x), static_cast<int>(middle.y)))
    return {};
  for (float& value : values) value /= std::sqrt(squares);
  return values;
}

/// 0 if there is no clear match.
float nearnessAt(const Photo& photo, double x, double y, std::span<const Photo* const> partners, double distance) {
  const Camera& camera = photo.camera;
  const PatchValues own = patchAt(photo, {x, y, 0}, {kPatchSpacing, 0, 0}, {0, kPatchSpacing, 0});
  if (own == PatchValues{}) return 0;
  std::array ways{camera.direction(x, y), camera.direction(x + kPatchSpacing, y),
                  camera.direction(x, y + kPatchSpacing)};
  if (!(dot(ways[0], camera.forward) > 0.3)) return 0;
  for (Vec3d& way : ways) way = way / dot(way, camera.forward);
  const double step = 1 / (kNearestSwept * distance * kSweptDepths);
  std::array<float, kSweptDepths> scores{};
  for (int at = 0; at < kSweptDepths; ++at) {
    float worst = 1;
    for (const Photo* partner : partners) {
      const auto seen = [&](int way) {
        return partner->camera.project(camera.position + ways[way] / (step * (at + 1)));
      };
      const std::optional<Vec3d> middle = seen(0), right = seen(1), under = seen(2);
      const PatchValues other =
          middle && right && under ? patchAt(*partner, *middle, *right - *middle, *under - *middle) : PatchValues{};
      const float correlation = std::inner_product(own.begin(), own.end(), other.begin(), 0.0F);
      scores[at] += correlation;
      worst = std::min(worst, correlation);
    }
    scores[at] = (scores[at] - worst) / static_cast<float>(partners.size() - 1);
  }
  const auto best = static_cast<int>(std::ranges::max_element(scores) - scores.begin());
  if (scores[best] < kLeastCorrelation || best == 0 || best == kSweptDepths - 1) return 0;
  for (int at = 0; at < kSweptDepths; ++at) {
    if (std::abs(at - best) > kRivalSteps && scores[at] > scores[best] - kClearLead) return 0;
  }
  const float before = scores[best - 1], after = scores[best + 1],
              peak = (after - before) / (2 * (2 * scores[best] - before - after) + 1e-9F);
  return static_cast<float>(step * (best + 1.0 + peak));
}

float cellOf(const DepthGrid& grid, int x, int y) {
  return std::min(x, y) >= 0 && std::max(x, y) < kGridSide ? grid.nearness[y][x] : 0;
}

/// On a plane, a cell lies midway between any two on opposite sides of it. That fills small gaps, and drops wrong
/// matches and what lies at an outline.
DepthGrid smoothParts(const DepthGrid& found) {
  const auto at = [&](int x, int y) { return cellOf(found, x, y); };
  DepthGrid smooth;
  for (int cell = 0; cell < kGridSide * kGridSide; ++cell) {
    const auto [y, x] = std::div(cell, kGridSide);
    std::vector<float> guesses;
    for (int down = 0; down <= kPlaneReach; ++down) {
      for (int across = down == 0 ? 0 : -kPlaneReach; across <= kPlaneReach; ++across) {
        const float one = at(x + across, y + down), other = at(x - across, y - down);
        if (one > 0 && other > 0) guesses.push_back((one + other) / 2);
      }
    }
    if (guesses.size() < kFewestLines) continue;
    const float guess = median(guesses);
    for (float& each : guesses) each = std::abs(each - guess);
    if (median(guesses) < kPlanarWithin * guess &&
        !(at(x, y) > 0 && std::abs(at(x, y) - guess) > 2 * kPlanarWithin * guess))
      smooth.nearness[y][x] = guess;
  }
  return smooth;
}

/// Carries each plane on by a cell, within the photo's margin. Further in, a gap may be what lies behind an outline.
DepthGrid widened(const DepthGrid& known, const DepthGrid& found) {
  DepthGrid wider = known;
  for (int cell = 0; cell < kGridSide * kGridSide; ++cell) {
    const auto [y, x] = std::div(cell, kGridSide);
    if (known.nearness[y][x] > 0 || std::min({x, y, kGridSide - 1 - x, kGridSide - 1 - y}) >= kMarginCells) continue;
    std::vector<float> guesses;
    for (int way = 0; way < 9; ++way) {
      const int across = way % 3 - 1, down = way / 3 - 1;
      const float near = cellOf(known, x + across, y + down), far = cellOf(known, x + 3 * across, y + 3 * down);
      if (near > 0 && far > 0) guesses.push_back(near + (near - far) / 2);
    }
    if (guesses.size() < 2) continue;
    if (found.nearness[y][x] > 0) guesses.push_back(found.nearness[y][x]);
    const auto [low, high] = std::ranges::minmax(guesses);
    if (high - low < 2 * kPlanarWithin * low) wider.nearness[y][x] = (low + high) / 2;
  }
  return wider;
}

}  // namespace

std::vector<DepthGrid> sweepDepths(std::span<const Photo> photos, double distance) {
  const std::vector<Photo> thumbnails = thumbnailsOf(photos, kSweptSide);
  std::vector<DepthGrid> grids(photos.size());
  const size_t swept = std::min(photos.size(), kMostSwept);
  parallelFor(swept, [&](size_t task) {
    const size_t index = task * photos.size() / swept;
    const Photo& photo = thumbnails[index];
    const std::vector<const Photo*> partners = partnersOf(thumbnails, photo.camera);
    if (partners.size() < 3) return;
    DepthGrid found;
    parallelFor(kGridSide, [&](size_t y) {
      for (int x = 0; x < kGridSide; ++x)
        found.nearness[y][x] =
            nearnessAt(photo, (x + 0.5) * photo.camera.width / kGridSide,
                       (static_cast<double>(y) + 0.5) * photo.camera.height / kGridSide, partners, distance);
    });
    grids[index] = smoothParts(found);
    for (int round = 0; round < kMarginCells; ++round) grids[index] = widened(grids[index], found);
  });
  return grids;
}

float depthErrorOf(std::span<const Photo> photos) {
  int side = 1;
  for (const Photo& photo : photos) side = std::max({side, photo.camera.width, photo.camera.height});
  return kSweptError * kSweptSide / static_cast<float>(std::min(side, kSweptSide));
}

}  // namespace skewfield
