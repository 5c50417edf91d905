#include "geometry/borders.hpp"

#include "core/base/parallel_sort.hpp"

namespace skewfield::geometry {
namespace {

/// Borders within about one of these cells of each other are the two sides of a crack.
constexpr float kBorderCells = 256;
constexpr double kMostBorderPoints = 8e6;
constexpr size_t kBorderProbes = 32;

uint32_t borderKey(const Vec3i& cell) { return ((cell.x + 1) << 20) + ((cell.y + 1) << 10) + cell.z + 1; }

}  // namespace

Borders::Borders(const std::vector<Patch>& patches) : patches_(patches) {
  double total = 0;
  for (const Patch& patch : patches) {
    for (const auto& [from, to] : patch.border) total += length(to - from);
  }
  const auto pointsPerUnit = static_cast<float>(std::min(2.0 * kBorderCells, kMostBorderPoints / (total + 1)));
  for (uint32_t patch = 0; patch < patches.size(); ++patch) {
    for (const auto& [from, to] : patches[patch].border) {
      const int steps = static_cast<int>(length(to - from) * pointsPerUnit) + 1;
      for (int step = 0; step <= steps; ++step) {
        const Vec3f point = from + (to - from) * (static_cast<float>(step) / static_cast<float>(steps));
        const std::pair entry{borderKey(floorOf(point * kBorderCells)), patch};
        if (cells_.empty() || cells_.back() != entry) cells_.push_back(entry);
      }
    }
  }
  parallelSort(cells_);
  cells_.erase(std::unique(cells_.begin(), cells_.end()), cells_.end());
}

bool Borders::isNearOther(const Vec3f& point, size_t patch) const {
  for (int corner = 0; corner < 8; ++corner) {
    const uint32_t key = borderKey(floorOf(point * kBorderCells - Vec3f::all(0.5F)) + cubeCorner(corner));
    for (auto at = std::ranges::lower_bound(cells_, std::pair{key, 0U}); at != cells_.end() && at->first == key; ++at) {
      if (at->second != patch) return true;
    }
  }
  return false;
}

bool Borders::isFree(size_t patch) const {
  const std::vector<Segment>& border = patches_[patch].border;
  const size_t probes = std::min(border.size(), kBorderProbes);
  size_t nearEnds = 0, nearMiddles = 0;
  for (size_t probe = 0; probe < probes && 2 * std::max(nearEnds, nearMiddles) <= probes; ++probe) {
    const auto& [from, to] = border[probe * border.size() / probes];
    // A face between holes meets its neighbours only at its corners.
    nearEnds += isNearOther(from, patch) && isNearOther(to, patch) ? 1 : 0;
    nearMiddles += isNearOther((from + to) / 2, patch) ? 1 : 0;
  }
  return 2 * std::max(nearEnds, nearMiddles) <= probes;
}

std::vector<std::pair<uint32_t, uint32_t>> Borders::neighbours() const {
  std::vector<std::pair<uint32_t, uint32_t>> pairs;
  for (size_t at = 1; at < cells_.size(); ++at) {
    if (cells_[at].first == cells_[at - 1].first) pairs.emplace_back(cells_[at - 1].second, cells_[at].second);
  }
  return pairs;
}

}  // namespace skewfield::geometry
