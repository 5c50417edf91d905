#include "cuda/spline_kernels.hpp"

#include "cuda/launch.cuh"

namespace skewfield::cuda {
namespace {

__global__ void answerSplineQueries(BlockTreeView tree, const float* points, size_t count, float* values,
                                    float* gradients) {
  const size_t index = globalIndex();
  if (index >= count) return;
  values[index] =
      block_lookup::valueAt<true>(tree, points + 3 * index, gradients == nullptr ? nullptr : gradients + 3 * index);
}

/// Adds one level's blend at a place, which counts in that level's cells. A node is so many of those across.
template <typename At>
__device__ __forceinline__ void addLevel(const Vec3d& place, int across, const At& at, float& value, Vec3f& slope) {
  const Vec3i whole = place.as<int>(), cell{whole.x % across, whole.y % across, whole.z % across};
  Vec3f fraction = (place - whole.as<double>()).as<float>();
  const Vec3i ranks = node_lookup::sortFractions(fraction);
  const auto byRank = [&](auto a, auto b, auto c) {
    const auto pick = [&](int rank) { return rank == 0 ? a : rank == 1 ? b : c; };
    return Vec3<decltype(a)>{pick(ranks.x), pick(ranks.y), pick(ranks.z)};
  };
  const box_spline::Jet jet = box_spline::blend(fraction.x, fraction.y, fraction.z, [&](int i, int j, int k) {
    return static_cast<float>(at(cell + byRank(i, j, k)));
  });
  value += jet.value;
  slope = slope + byRank(jet.a, jet.b, jet.c) * (static_cast<float>(across) / 8);
}

__global__ void answerNodeQueries(const __grid_constant__ NodeTableView table, const Vec3d* places, size_t count,
                                  float* values, Vec3f* slopes) {
  const size_t index = globalIndex();
  if (index >= count) return;
  const Vec3d place = places[index];
  float value = 0;
  Vec3f slope;
  if (const NodeTableView::Around* around = node_lookup::liveAt(table, node_lookup::keyAt(place))) {
    addLevel(
        place / 2, 4, [&](const Vec3i& vertex) { return node_lookup::collapsedAt(table, *around, vertex); }, value,
        slope);
    addLevel(
        place, 8, [&](const Vec3i& vertex) { return node_lookup::finestAt(table, *around, vertex); }, value, slope);
  }
  values[index] = value * kPackedQuantum;
  if (slopes != nullptr) slopes[index] = slope * kPackedQuantum;
}

/// Calls `use(sample, basis)` for this lane's share of a column's samples. The lanes take turns across the ranges'
/// ends, as most ranges are shorter than a warp.
template <typename Use>
__device__ __forceinline__ void forLaneSamples(const SweepView& view, const Columns::Column& column, const Use& use) {
  auto skip = static_cast<uint32_t>(laneIndex());
  for (uint32_t at = column.firstRange; at < column.endRange; ++at) {
    const SampleRange range = view.ranges[at];
    uint32_t sample = range.begin + skip;
    for (; sample < range.end; sample += kLanes) {
      use(sample, box_spline::weight(view.x[sample] * view.cellsPerUnit - column.x,
                                     view.y[sample] * view.cellsPerUnit - column.y,
                                     view.z[sample] * view.cellsPerUnit - column.z));
    }
    skip = sample - range.end;
  }
}

__device__ __forceinline__ float sumOverWarp(float value) {
  for (int apart = kLanes / 2; apart > 0; apart /= 2) value += __shfl_xor_sync(~0U, value, apart);
  return value;
}

__global__ void sweepGroups(const __grid_constant__ SweepView view, uint32_t begin, uint32_t end) {
  const uint32_t group = begin + blockIdx.x * kWarps + warpIndex();
  if (group >= end) return;
  for (uint32_t at = view.groups[group]; at < view.groups[group + 1]; ++at) {
    const TermState before = view.states[at];
    if (isPassedOver(view.rule, before)) continue;
    const Columns::Column column = view.columns[at];
    float pull = 0, stiffness = 0;
    forLaneSamples(view, column, [&](uint32_t sample, float basis) {
      pull += view.weights[sample] * basis * view.residuals[sample];
      stiffness += view.weights[sample] * basis * basis;
    });
    pull = sumOverWarp(pull);
    stiffness = sumOverWarp(stiffness);
    const TermState after = updatedTerm(view.rule, before.value, pull, stiffness);
    const float change = after.value - before.value;
    if (change != 0)
      forLaneSamples(view, column, [&](uint32_t sample, float basis) { view.residuals[sample] -= change * basis; });
    // The next column reads residuals that other lanes wrote.
    __syncwarp();
    if (laneIndex() == 0) view.states[at] = after;
  }
}

}  // namespace

void launchSplineQueries(const BlockTreeView& tree, const float* points, size_t count, float* values, float* gradients,
                         const Stream& stream) {
  launch(answerSplineQueries, blocksFor(count, kThreads), 0, stream, tree, points, count, values, gradients);
}

void launchNodeQueries(const NodeTableView& table, const Vec3d* places, size_t count, float* values, Vec3f* slopes,
                       const Stream& stream) {
  launch(answerNodeQueries, blocksFor(count, kThreads), 0, stream, table, places, count, values, slopes);
}

void launchSweep(const SweepView& view, uint32_t begin, uint32_t end, const Stream& stream) {
  launch(sweepGroups, blocksFor(end - begin, kWarps), 0, stream, view, begin, end);
}

}  // namespace skewfield::cuda
