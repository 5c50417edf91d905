#include "geometry/scan/cleaning.hpp"

#include <numeric>

#include "core/base/disjoint_sets.hpp"
#include "core/base/parallel_sort.hpp"
#include "core/base/quantile.hpp"
#include "core/spline/spline_space.hpp"
#include "geometry/scan/local_fit.hpp"
#include "geometry/solids/closed_shape.hpp"

namespace skewfield::geometry {
namespace {

constexpr size_t kFewestScanPoints = 100;
/// More would add little but time, since a field's finest detail is about as coarse as they are.
constexpr size_t kMostScanCells = 1'000'000;
constexpr int kScanCellBits = 12;
/// A point's key has its cell above these bits, which hold its number.
constexpr int kPointNumberBits = 28;
static_assert(kMaxScanPoints < size_t{1} << kPointNumberBits);
/// The bulk of a scan is all but this share of its points at each end of each axis.
constexpr double kTailShare = 0.01;
/// A point that is further from the bulk than this many of its sides is an outlier.
constexpr double kFarFromBulk = 2;
constexpr size_t kBulkProbes = 100'000;
/// Neighbours lie in a line if under this share of their variance is across it. Random ones have 0.4.
constexpr float kLineWidth = 0.1F;
/// A scan does if this share of its points have such neighbours.
constexpr double kLinedShare = 0.1;
constexpr size_t kLineProbes = 2000;

/// A point's spacing is the distance to this many neighbours.
constexpr size_t kStrayNeighbours = 16;
/// It is a stray if that is this many times its neighbours' own.
constexpr float kLonelyRatio = 2;
/// Or if their middle is this share of its spacing away. At the border of a surface it is about 0.45.
constexpr float kAsideShare = 0.65F;
/// Or if it is this many times the usual, and it and its neighbours lie on no plane. Sparse parts of a surface do.
constexpr float kSparseRatio = 2;
/// That plane leaves under this share of their variance.
constexpr float kPlanarScatter = 0.03F;
/// Or if it is this many times the usual, whatever they lie on.
constexpr float kSparsestRatio = 30;
/// A clump with fewer points than this has no shape.
constexpr uint32_t kSmallestClump = 40;

void requireEnough(size_t points) {
  if (points < kFewestScanPoints)
    throw Error("it has {} distinct points on a surface, and a scan needs at least {}", points, kFewestScanPoints);
}

Box3d aroundTheBulk(std::span<const Vec3d> points, std::span<const uint64_t> numbers) {
  Box3d bulk;
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<double> places;
    for (size_t at = 0; at < numbers.size(); at += numbers.size() / kBulkProbes + 1)
      places.push_back(points[numbers[at]][axis]);
    bulk.low[axis] = quantile(places, kTailShare);
    bulk.high[axis] = quantile(places, 1 - kTailShare);
  }
  return bulk.padded(kFarFromBulk * largest(bulk.size()));
}

/// The lowest bit of the keys that tells cells apart, for the finest grid that has few enough.
int cellShiftOf(std::span<const uint64_t> keys) {
  std::array<size_t, 65> changes{};
  for (size_t at = 1; at < keys.size(); ++at) ++changes[std::bit_width(keys[at] ^ keys[at - 1])];
  int shift = kPointNumberBits;
  while (std::accumulate(changes.begin() + shift + 1, changes.end(), size_t{0}) > kMostScanCells) shift += 3;
  return shift;
}

std::vector<ScanPoint> meansOfCells(const PointCloud& cloud, const UnitFrame& frame, std::span<const uint64_t> keys,
                                    int shift) {
  std::vector<ScanPoint> points;
  for (size_t first = 0, end = 0; first < keys.size(); first = end) {
    Vec3d place;
    Vec3f normal;
    for (; end < keys.size() && keys[end] >> shift == keys[first] >> shift; ++end) {
      const size_t own = keys[end] % (size_t{1} << kPointNumberBits);
      place += frame.toUnit(cloud.points[own]);
      if (!cloud.normals.empty() && isFinite(cloud.normals[own])) normal += normalised(cloud.normals[own]);
    }
    const auto count = static_cast<double>(end - first);
    points.push_back({(place / count).as<float>(), normalised(normal), static_cast<float>(count)});
  }
  return points;
}

bool liesInLines(std::span<const ScanPoint> points) {
  const size_t stride = points.size() / kLineProbes + 1;
  std::vector<float> widths((points.size() + stride - 1) / stride);
  Neighbours(points).forEach(
      kStrayNeighbours,
      [&](size_t at, const Nearby& nearby) { widths[at / stride] = planeThrough(points, nearby).width; }, stride);
  return quantile(widths, kLinedShare) < kLineWidth;
}

}  // namespace

void Scan::drop(std::span<const uint8_t> marks) {
  size_t kept = 0;
  for (size_t at = 0; at < marks.size(); ++at) {
    outliers += marks[at] != 0 ? points[at].weight : 0;
    if (marks[at] == 0) points[kept++] = points[at];
  }
  points.resize(kept);
  requireEnough(kept);
}

Scan thinned(const PointCloud& cloud, const std::optional<Box3d>& crop) {
  const std::vector<Vec3d>& all = cloud.points;
  std::vector<uint64_t> keys(all.size());
  std::iota(keys.begin(), keys.end(), 0);
  const auto dropOutside = [&](const Box3d& box) {
    return std::erase_if(keys, [&](uint64_t at) { return box.clamp(all[at]) != all[at]; });
  };
  const size_t notFinite = std::erase_if(keys, [&](uint64_t at) { return !isFinite(all[at]); });
  if (crop) dropOutside(*crop);
  requireEnough(keys.size());
  const size_t far = dropOutside(aroundTheBulk(all, keys));
  Box3d bounds;
  for (const uint64_t at : keys) bounds.include(all[at]);
  if (bounds.size() == Vec3d{}) requireEnough(1);
  Scan scan{frameAround(bounds), {}, static_cast<double>(far), notFinite};
  for (uint64_t& key : keys)
    key |= mortonKey(floorOf(scan.frame.toUnit(all[key]) * (1 << kScanCellBits))) << kPointNumberBits;
  parallelSort(keys);
  // A scanner that sweeps lines has points far closer along them than between them. Larger cells even that out.
  for (int shift = cellShiftOf(keys); scan.points.empty() || liesInLines(scan.points); shift += 3) {
    scan.points = meansOfCells(cloud, scan.frame, keys, shift);
    requireEnough(scan.points.size());
  }
  return scan;
}

void dropStrays(Scan& scan) {
  const std::vector<ScanPoint>& points = scan.points;
  const Neighbours neighbours(points);
  std::vector<std::array<uint32_t, kStrayNeighbours>> nearest(points.size());
  std::vector<float> spacings(points.size()), scatters(points.size());
  std::vector<uint8_t> marks(points.size());
  neighbours.forEach(kStrayNeighbours, [&](size_t at, const Nearby& nearby) {
    std::copy_n(nearby.indices.begin(), kStrayNeighbours, nearest[at].begin());
    spacings[at] = nearby.radius();
    const LocalPlane plane = planeThrough(points, nearby);
    scatters[at] = plane.scatter;
    marks[at] = length(points[at].place - plane.centre) > kAsideShare * spacings[at] ? 1 : 0;
  });
  const float usual = median(spacings);
  for (size_t at = 0; at < points.size(); ++at) {
    const auto closer = std::ranges::count_if(
        nearest[at], [&](uint32_t other) { return kLonelyRatio * spacings[other] < spacings[at]; });
    const bool sparse = spacings[at] > (scatters[at] > kPlanarScatter ? kSparseRatio : kSparsestRatio) * usual;
    marks[at] = marks[at] != 0 || sparse || 2 * closer > std::ssize(nearest[at]) ? 1 : 0;
  }
  DisjointSets clumps(points.size());
  for (uint32_t at = 0; at < points.size(); ++at) {
    for (const uint32_t other : nearest[at]) {
      if (marks[at] == 0 && marks[other] == 0 && spacings[at] < kLonelyRatio * spacings[other]) clumps.unite(at, other);
    }
  }
  std::vector<uint32_t> sizes(points.size());
  for (uint32_t at = 0; at < points.size(); ++at) ++sizes[clumps.find(at)];
  for (uint32_t at = 0; at < points.size(); ++at) marks[at] = sizes[clumps.find(at)] < kSmallestClump ? 1 : 0;
  scan.drop(marks);
}

}  // namespace skewfield::geometry
