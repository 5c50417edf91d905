#include <map>

#include "core/base/parallel.hpp"
#include "kinds/volume/fit/sort_voxels.hpp"

namespace skewfield {
namespace {

/// A grid with this few values is smallest if all are kept exactly.
constexpr size_t kFewValues = 16;
constexpr size_t kMaxCounted = 4096;
/// Active voxels that hold the background stay exact if they are this common, or empty air would turn to haze.
constexpr double kCommonShare = 0.02;

using Key = std::pair<bool, std::string_view>;

template <typename Use>
void forVoxels(const VoxelBlock& block, Use use) {
  const size_t bytes = block.values.size() / kBlockVoxels;
  for (size_t voxel = 0; voxel < kBlockVoxels; ++voxel)
    use(Key{block.active[voxel], {&block.values[voxel * bytes], bytes}});
}

class Sorter {
 public:
  Sorter(const VoxelGrid& grid, const Range& fittable)
      : header_(grid.header), ordinary_(header_.type.isReal() ? fittable : Range{}) {
    size_t active = 0, activeBackground = 0;
    std::map<Key, size_t> fitted, exact;
    for (const VoxelBlock& block : grid.blocks) {
      forVoxels(block, [&](const Key& key) {
        const bool background = key.second == header_.background;
        active += key.first ? 1 : 0;
        activeBackground += key.first && background ? 1 : 0;
        if (isFittable(key)) {
          if (fitted.size() <= kFewValues) ++fitted[key];
        } else if ((key.first || !background) && (exact.size() < kMaxCounted || exact.contains(key))) {
          ++exact[key];
        }
      });
    }
    if (fitted.size() <= kFewValues) {
      ordinary_ = {};
      exact.merge(fitted);
    } else if (static_cast<double>(activeBackground) >= kCommonShare * static_cast<double>(active)) {
      exact[{true, header_.background}] = activeBackground;
    }
    choosePalette(exact);
  }

  const std::vector<Key>& palette() const { return palette_; }

  VoxelTag tagOf(const Key& key) const {
    if (!key.first && key.second == header_.background) return kBackgroundTag;
    const auto entry = std::ranges::find(palette_, key);
    if (entry != palette_.end()) return static_cast<VoxelTag>(kFirstPaletteTag + (entry - palette_.begin()));
    return isFittable(key) ? kFittedTag : key.first ? kActiveLiteralTag : kInactiveLiteralTag;
  }

 private:
  bool isFittable(const Key& key) const {
    for (int component = 0; key.first && component < header_.type.components; ++component) {
      if (!ordinary_.holds(header_.type.get(key.second.data(), component))) return false;
    }
    return key.first;
  }

  /// The commonest values. Among many that are each rare, an entry would cost more than it saves.
  void choosePalette(const std::map<Key, size_t>& counts) {
    std::vector<std::pair<size_t, Key>> ranked;
    size_t total = 0;
    for (const auto& [key, count] : counts) {
      ranked.emplace_back(count, key);
      total += count;
    }
    std::ranges::sort(ranked, std::greater<>());
    constexpr size_t kRoom = kMaxTags - kFirstPaletteTag;
    for (const auto& [count, key] : ranked) {
      if (palette_.size() < kRoom && (ranked.size() <= kRoom || count > total / 100)) palette_.push_back(key);
    }
  }

  const GridHeader& header_;
  Range ordinary_;
  std::vector<Key> palette_;
};

}  // namespace

PackedGrid sortVoxels(const VoxelGrid& grid, const Range& fittable, const std::vector<std::vector<size_t>>& members) {
  const Sorter sorter(grid, fittable);
  const ValueType& type = grid.header.type;
  PackedGrid packed{grid.header, grid.tiles};
  for (const auto& [active, value] : sorter.palette()) packed.palette.push_back({active, Value(value)});
  packed.regions.resize(members.size());
  std::vector<std::array<Range, 3>> ranges(members.size());
  parallelFor(members.size(), [&](size_t index) {
    PackedRegion& region = packed.regions[index];
    for (const size_t member : members[index]) {
      region.layout.origins.push_back(grid.blocks[member].low);
      forVoxels(grid.blocks[member], [&](const Key& key) {
        const VoxelTag tag = region.layout.tags.emplace_back(sorter.tagOf(key));
        if (tag == kActiveLiteralTag || tag == kInactiveLiteralTag) region.literals += key.second;
        for (int component = 0; component < type.components && tag == kFittedTag; ++component) {
          ranges[index][component].include(type.get(key.second.data(), component));
        }
      });
    }
  });
  for (size_t index = 0; index < ranges.size(); ++index) {
    if (ranges[index][0].low > ranges[index][0].high) continue;
    packed.regions[index].channels.resize(type.components);
    packed.ranges.resize(type.components);
    for (int component = 0; component < type.components; ++component) {
      packed.ranges[component].include(ranges[index][component].low);
      packed.ranges[component].include(ranges[index][component].high);
    }
  }
  return packed;
}

}  // namespace skewfield
