#include "kinds/volume/fit/sort_voxels.hpp"

#include <map>

namespace skewfield {
namespace {

/// A grid with this few values is smallest if all are kept exactly.
constexpr size_t kFewValues = 16;
constexpr size_t kMaxCounted = 4096;
/// Active voxels that hold the background stay exact if they are this common, or empty air would turn to haze.
constexpr double kCommonShare = 0.02;

/// Whether a voxel is active, and its value.
using Key = std::pair<bool, std::string_view>;
using Counts = std::map<Key, size_t>;

/// Most values are one float, which is not worth a call.
bool sameBytes(std::string_view one, std::string_view other) {
  return one.size() == sizeof(float) ? std::memcmp(one.data(), other.data(), sizeof(float)) == 0 : one == other;
}

template <typename Use>
void forVoxels(const VoxelBlock& block, Use use) {
  const size_t bytes = block.values.size() / kBlockVoxels;
  const VoxelMaskWords words = wordsOf(block.active);
  for (size_t voxel = 0; voxel < kBlockVoxels; ++voxel)
    use(Key{(words[voxel / 64] >> voxel % 64 & 1) != 0, {&block.values[voxel * bytes], bytes}});
}

struct Census {
  size_t active = 0, activeBackground = 0;
  Counts fitted, exact;  ///< cut short once there are too many to matter

  void merge(const Census& other) {
    active += other.active;
    activeBackground += other.activeBackground;
    for (const auto& [key, count] : other.fitted) {
      if (fitted.size() <= kFewValues) fitted[key] += count;
    }
    for (const auto& [key, count] : other.exact) {
      if (exact.size() < kMaxCounted || exact.contains(key)) exact[key] += count;
    }
  }
};

class Sorter {
 public:
  Sorter(const VoxelGrid& grid, std::span<const VoxelBlock* const> blocks, std::span<const Survey> surveys)
      : type_(grid.header.type), background_(grid.header.background) {
    if (type_.isReal()) std::ranges::transform(surveys, ordinary_.begin(), &Survey::ordinary);
    std::vector<Census> runs(blocks.size() / kBlocksPerRun + 1);
    parallelRuns(blocks.size(), kBlocksPerRun, [&](size_t begin, size_t end) {
      runs[begin / kBlocksPerRun] = censusOf(blocks.subspan(begin, end - begin));
    });
    Census all;
    for (const Census& run : runs) all.merge(run);
    if (all.fitted.size() <= kFewValues) {
      ordinary_ = {};
      all.exact.merge(all.fitted);
    } else if (static_cast<double>(all.activeBackground) >= kCommonShare * static_cast<double>(all.active)) {
      all.exact[{true, background_}] = all.activeBackground;
    }
    choosePalette(all.exact);
  }

  bool fitsAny() const { return !ordinary_[0].empty(); }
  const std::vector<Key>& palette() const { return palette_; }

  VoxelTag tagOf(const Key& key) const {
    if (!key.first && sameBytes(key.second, background_)) return kBackgroundTag;
    for (size_t entry = 0; entry < palette_.size(); ++entry) {
      if (palette_[entry].first == key.first && sameBytes(palette_[entry].second, key.second))
        return static_cast<VoxelTag>(kFirstPaletteTag + entry);
    }
    return isFittable(key) ? kFittedTag : key.first ? kActiveLiteralTag : kInactiveLiteralTag;
  }

 private:
  bool isFittable(const Key& key) const {
    for (int component = 0; key.first && component < type_.components; ++component) {
      if (!ordinary_[component].holds(type_.get(key.second.data(), component))) return false;
    }
    return key.first;
  }

  Census censusOf(std::span<const VoxelBlock* const> blocks) const {
    Census census;
    for (const VoxelBlock* block : blocks) {
      forVoxels(*block, [&](const Key& key) {
        const bool background = sameBytes(key.second, background_);
        census.active += key.first ? 1 : 0;
        census.activeBackground += key.first && background ? 1 : 0;
        if (isFittable(key)) {
          if (census.fitted.size() <= kFewValues) ++census.fitted[key];
        } else if ((key.first || !background) && (census.exact.size() < kMaxCounted || census.exact.contains(key))) {
          ++census.exact[key];
        }
      });
    }
    return census;
  }

  /// The commonest values. Among many that are each rare, an entry would cost more than it saves.
  void choosePalette(const Counts& counts) {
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

  ValueType type_;
  std::string_view background_;
  std::array<Range, 3> ordinary_;
  std::vector<Key> palette_;
};

struct BrickSurvey {
  std::array<Range, 3> ranges;
  std::array<size_t, kMaxTags> counts{};
};

BrickSurvey tagVoxels(const Sorter& sorter, const ValueType& type, SortedBrick& brick) {
  BrickSurvey survey;
  std::ranges::sort(brick.blocks, {}, &VoxelBlock::low);
  brick.layout.tags.resize(brick.blocks.size() * kBlockVoxels);
  VoxelTag* next = brick.layout.tags.data();
  for (const VoxelBlock* block : brick.blocks) {
    brick.layout.origins.push_back(block->low);
    forVoxels(*block, [&](const Key& key) {
      const VoxelTag tag = *next++ = sorter.tagOf(key);
      ++survey.counts[tag];
      if (tag == kActiveLiteralTag || tag == kInactiveLiteralTag) brick.literals += key.second;
      for (int component = 0; component < type.components && tag == kFittedTag; ++component)
        survey.ranges[component].include(type.get(key.second.data(), component));
    });
  }
  return survey;
}

/// The two commonest of the background and the palette. They are the same if there is only one.
std::array<VoxelTag, 2> exactTagsOf(const std::array<size_t, kMaxTags>& counts) {
  std::vector<VoxelTag> tags{kBackgroundTag};
  for (VoxelTag tag = kFirstPaletteTag; tag < kMaxTags; ++tag) {
    if (counts[tag] > 0) tags.push_back(tag);
  }
  std::ranges::stable_sort(tags, std::greater<>(), [&](VoxelTag tag) { return counts[tag]; });
  const VoxelTag second = tags[std::min<size_t>(1, tags.size() - 1)];
  // In the order of the tags, so that the frames of a track agree.
  return {std::min(tags[0], second), std::max(tags[0], second)};
}

}  // namespace

SortedGrid sortVoxels(const VoxelGrid& grid, std::span<const VoxelBlock* const> blocks,
                      std::span<const Survey> components, BrickLattice lattice) {
  const Sorter sorter(grid, blocks, components);
  if (!sorter.fitsAny()) lattice.side = kLargeBrickSide;
  SortedGrid sorted{{{grid.header, grid.tiles}, lattice}};
  BrickHead& head = sorted.head;
  if (const Box3d active = grid.activeBox(); !active.empty())
    head.active = {active.low.as<int>(), active.high.as<int>()};
  for (const auto& [active, value] : sorter.palette()) head.grid.palette.push_back({active, Value(value)});
  std::map<Vec3i, SortedBrick> byKey;
  for (const VoxelBlock* block : blocks) byKey[head.lattice.keyOf(block->low)].blocks.push_back(block);
  for (auto& [key, brick] : byKey) {
    head.bricks.push_back({key});
    sorted.bricks.push_back(std::move(brick));
  }

  std::vector<BrickSurvey> surveys(sorted.bricks.size());
  parallelFor(surveys.size(),
              [&](size_t brick) { surveys[brick] = tagVoxels(sorter, grid.header.type, sorted.bricks[brick]); });
  std::array<size_t, kMaxTags> counts{};
  for (const BrickSurvey& survey : surveys) {
    for (size_t tag = 0; tag < kMaxTags; ++tag) counts[tag] += survey.counts[tag];
    if (survey.counts[kFittedTag] == 0) continue;
    head.grid.ranges.resize(grid.header.type.components);
    for (size_t component = 0; component < head.grid.ranges.size(); ++component) {
      head.grid.ranges[component].include(survey.ranges[component]);
    }
  }
  sorted.fitted = counts[kFittedTag];
  head.exactTags = exactTagsOf(counts);
  return sorted;
}

}  // namespace skewfield
