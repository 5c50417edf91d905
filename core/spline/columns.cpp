// A group is a cube of 4 by 4 by 4 vertices, placed so that it reaches the cells of just 2 by 2 by 2 blocks. Groups
// that are two apart along some axis therefore share no sample.
#include "core/spline/columns.hpp"

#include <algorithm>

#include "core/base/parallel_sort.hpp"

namespace skewfield {
namespace {

constexpr int kGroupShift = 2;
constexpr int kPhaseShift = 60;
constexpr size_t kGroupsPerTask = 16;  ///< Enough to be worth handing to a thread.
constexpr size_t kKeysPerTask = 4096;
/// The cells that a vertex reaches into.
constexpr size_t kReachedCells = 46;
using Reach = std::array<uint16_t, kReachedCells>;

/// For each vertex of a group, the Morton keys of its cells among the group's 512, in rising order.
const std::array<Reach, 64>& reaches() {
  static const std::array<Reach, 64> table = [] {
    std::array<Reach, 64> all{};
    for (size_t vertex = 0; vertex < all.size(); ++vertex) {
      size_t count = 0;
      for (uint64_t cell = 0; cell < 64; ++cell) {
        const Vec3i offset = fromMortonKey(cell);
        if (largest(offset) + largest(-offset) < 3)
          all[vertex][count++] = static_cast<uint16_t>(mortonKey(fromMortonKey(vertex) + offset));
      }
      std::ranges::sort(all[vertex]);
    }
    return all;
  }();
  return table;
}

/// The cells of a level that hold samples.
struct OccupiedCells {
  OccupiedCells(std::span<const uint64_t> sampleKeys, int level) {
    std::vector<std::vector<uint32_t>> starts(sampleKeys.size() / kKeysPerTask + 1);
    parallelRuns(sampleKeys.size(), kKeysPerTask, [&](size_t begin, size_t end) {
      for (auto at = static_cast<uint32_t>(begin); at < end; ++at) {
        if (at == 0 || cellKeyAt(sampleKeys[at], level) != cellKeyAt(sampleKeys[at - 1], level))
          starts[begin / kKeysPerTask].push_back(at);
      }
    });
    firstSamples = joined(starts);
    keys.reserve(firstSamples.size());
    for (const uint32_t at : firstSamples) {
      const uint64_t key = cellKeyAt(sampleKeys[at], level);
      if (blocks.empty() || blocks.back() != key >> 6) {
        blocks.push_back(key >> 6);
        firstCells.push_back(static_cast<uint32_t>(keys.size()));
      }
      keys.push_back(key);
    }
    firstCells.push_back(static_cast<uint32_t>(keys.size()));
    firstSamples.push_back(static_cast<uint32_t>(sampleKeys.size()));
  }

  /// The samples in each cell around a group.
  std::array<SampleRange, 512> around(const Vec3i& group) const {
    std::array<SampleRange, 512> cells{};
    for (int corner = 0; corner < 8; ++corner) {
      const Vec3i block = group + cubeCorner(corner) - Vec3i::all(1);
      if (largest(-block) > 0) continue;
      const auto [found, after] = std::equal_range(blocks.begin(), blocks.end(), mortonKey(block));
      for (uint32_t cell = firstCells[found - blocks.begin()]; cell < firstCells[after - blocks.begin()]; ++cell)
        cells[corner << 6 | (keys[cell] & 63)] = {firstSamples[cell], firstSamples[cell + 1]};
    }
    return cells;
  }

  std::vector<uint64_t> keys, blocks;
  std::vector<uint32_t> firstSamples, firstCells;
};

}  // namespace

Columns columnsFor(std::vector<uint64_t>& vertexKeys, int level, std::span<const uint64_t> sampleKeys) {
  std::vector<uint64_t> order(vertexKeys.size());
  parallelRuns(order.size(), kKeysPerTask, [&](size_t begin, size_t end) {
    for (size_t at = begin; at < end; ++at) {
      const uint64_t shifted = mortonKey(fromMortonKey(vertexKeys[at]) + Vec3i::all(kGroupShift));
      order[at] = (shifted >> 6 & 7) << kPhaseShift | shifted;
    }
  });
  parallelSort(order);
  order.erase(std::unique(order.begin(), order.end()), order.end());
  vertexKeys.resize(order.size());

  Columns result{.cellsPerUnit = cellsPerUnit(level)};
  parallelResize(result.columns, order.size());
  for (size_t at = 0; at < order.size(); ++at) {
    if (at > 0 && order[at] >> 6 == order[at - 1] >> 6) continue;
    result.groups.push_back(static_cast<uint32_t>(at));
    for (size_t phase = (order[at] >> kPhaseShift) + 1; phase < result.phases.size(); ++phase) ++result.phases[phase];
  }
  const size_t groups = result.groups.size();
  result.groups.push_back(static_cast<uint32_t>(order.size()));

  const OccupiedCells occupied(sampleKeys, level);
  std::vector<std::vector<SampleRange>> found((groups + kGroupsPerTask - 1) / kGroupsPerTask);
  parallelRuns(groups, kGroupsPerTask, [&](size_t begin, size_t end) {
    std::vector<SampleRange>& ranges = found[begin / kGroupsPerTask];
    for (size_t group = begin; group < end; ++group) {
      const auto cells = occupied.around(fromMortonKey(order[result.groups[group]] >> 6));
      for (size_t at = result.groups[group]; at < result.groups[group + 1]; ++at) {
        // Cells that follow on from each other make one range.
        std::array<SampleRange, kReachedCells + 1> merged;
        merged[0] = {0, ~0U};
        size_t last = 0;
        for (const uint16_t cell : reaches()[order[at] & 63]) {
          const SampleRange range = cells[cell];
          if (range.end == 0) continue;
          if (merged[last].end != range.begin) merged[++last].begin = range.begin;
          merged[last].end = range.end;
        }
        const Vec3i vertex = fromMortonKey(order[at]) - Vec3i::all(kGroupShift);
        const Vec3f place = (vertex - Vec3i::all(2 << level)).as<float>();
        const auto first = static_cast<uint32_t>(ranges.size());
        result.columns[at] = {place.x, place.y, place.z, first, first + static_cast<uint32_t>(last)};
        vertexKeys[at] = mortonKey(vertex);
        ranges.insert(ranges.end(), merged.begin() + 1, merged.begin() + 1 + last);
      }
    }
  });
  std::vector<uint32_t> before{0};
  for (const std::vector<SampleRange>& ranges : found) before.push_back(before.back() + ranges.size());
  parallelFor(found.size(), [&](size_t task) {
    const size_t end = result.groups[std::min(groups, (task + 1) * kGroupsPerTask)];
    for (size_t at = result.groups[task * kGroupsPerTask]; at < end; ++at) {
      result.columns[at].firstRange += before[task];
      result.columns[at].endRange += before[task];
    }
  });
  result.ranges = joined(found);
  return result;
}

}  // namespace skewfield
