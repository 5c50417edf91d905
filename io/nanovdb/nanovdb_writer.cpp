#include "io/nanovdb/nanovdb_writer.hpp"

#include <cfloat>
#include <map>
#include <utility>

#include "core/base/error.hpp"
#include "io/nanovdb/checksums.hpp"
#include "io/nanovdb/layout.hpp"
#include "io/nanovdb/node_statistics.hpp"

namespace skewfield::io {
namespace nano {
namespace {

/// 32.4.2, whose signature and checksum every reader of version 32 takes.
constexpr uint32_t kWrittenVersion = kMajorVersion << 21 | 4 << 10 | 2;
constexpr std::array<char, 8> kWrittenSignature{'N', 'a', 'n', 'o', 'V', 'D', 'B', '0'};
/// It has boxes, extremes, means and deviations, and its nodes lie level by level.
constexpr uint32_t kGridFlags = 0b111110;
constexpr uint8_t kEmptyNode = 1;
constexpr uint8_t kNodeHasBox = 2;

/// A node, a leaf or a tile.
struct Branch {
  std::map<std::array<int, 3>, Branch> slots;  ///< by their corners, which is the file's order
  const VoxelBlock* block = nullptr;
  const VoxelTile* tile = nullptr;
};

template <typename Real>
Map<Real> mapOf(const Placement& placement) {
  Placement turned = placement;
  turned.origin = {};
  Map<Real> map{.taper = 1};
  for (int column = 0; column < 3; ++column) {
    Vec3d unit;
    unit[column] = 1;
    map.shift[column] = static_cast<Real>(placement.origin[column]);
    for (int row = 0; row < 3; ++row) {
      map.matrix[3 * row + column] = static_cast<Real>(placement.axes[column][row]);
      map.inverse[3 * row + column] = static_cast<Real>(turned.toIndex(unit)[row]);
    }
  }
  return map;
}

class GridBuilder {
 public:
  GridBuilder(const VoxelGrid& grid, const Layout& layout, std::string_view mark, uint32_t index, uint32_t count)
      : grid_(grid), layout_(layout), head_{.index = index, .count = count} {
    if (const size_t start = grid.header.name().size() + 1; start + mark.size() < head_.name.size())
      mark.copy(&head_.name[start], mark.size());
    for (const VoxelBlock& block : grid.blocks) branchAt(block.low, kBlockSide, true).block = &block;
    for (const VoxelTile& tile : grid.tiles) branchAt(tile.low, tile.side, false).tile = &tile;
    const size_t rootEnd =
        sizeof head_ + layout.tableAt(Layout::kRoot) + root_.slots.size() * layout.slotBytes(Layout::kRoot);
    head_.bytes = rootEnd;
    head_.firstNode[Layout::kRoot] = sizeof head_ - kTreeAt;
    for (int level = 2; level >= 0; --level) {
      head_.firstNode[level] = (next_[level] = head_.bytes) - kTreeAt;
      head_.bytes += head_.nodes[level] * layout.nodeBytes(level);
    }
    bytes_.resize(head_.bytes);
    statistics_ = putRoot();
    describe();
    put(0, head_);
    put(offsetof(GridHead, headChecksum), headChecksum(bytes_, rootEnd));
  }

  const GridHead& head() const { return head_; }
  const NodeStatistics& statistics() const { return statistics_; }
  const std::string& bytes() const { return bytes_; }

 private:
  Branch& branchAt(const Vec3i& low, int side, bool isLeaf) {
    Branch* branch = &root_;
    for (int level = 2; level >= 0 && kTileSides[level] >= side; --level) {
      const int mask = -kTileSides[level];
      const auto [slot, added] = branch->slots.try_emplace({low.x & mask, low.y & mask, low.z & mask});
      if (added && (isLeaf || kTileSides[level] > side)) ++head_.nodes[level];
      branch = &slot->second;
    }
    return *branch;
  }

  template <typename T>
  void put(size_t at, const T& field) {
    std::memcpy(&bytes_[at], &field, sizeof field);
  }
  void putValue(size_t at, std::string_view value) { value.copy(&bytes_[at], value.size()); }
  void setBit(size_t at, size_t bit) { bytes_[at + bit / 8] = static_cast<char>(bytes_[at + bit / 8] | 1 << bit % 8); }

  void putStatistics(size_t node, int level, const NodeStatistics& statistics) {
    const size_t at = node + layout_.statisticsAt(level), step = layout_.valueBytes();
    putValue(at, statistics.least.value.empty() ? grid_.header.background : statistics.least.value);
    putValue(at + step, statistics.most.value.empty() ? grid_.header.background : statistics.most.value);
    if (statistics.count == 0) return;
    const ValueType real{layout_.numberBytes() == sizeof(double) ? Scalar::Double : Scalar::Float};
    real.set(&bytes_[at + 2 * step], 0, statistics.mean);
    real.set(&bytes_[at + 2 * step], 1, std::sqrt(statistics.squares / statistics.count));
  }

  NodeStatistics putTile(const VoxelTile& tile, int level, size_t at) {
    putValue(at, tile.value);
    if (!tile.active) return {};
    ++head_.activeTiles[level - 1];
    return NodeStatistics::ofCube(layout_.type, tile.value, tile.low, tile.side);
  }

  NodeStatistics putRoot() {
    constexpr size_t kAt = sizeof head_;
    NodeStatistics statistics;
    size_t entry = kAt + layout_.tableAt(Layout::kRoot);
    for (const auto& [low, branch] : root_.slots) {
      uint64_t key = 0;
      for (const int along : low)
        key = key << Layout::kKeyBits | static_cast<uint32_t>(along) / Layout::slotSide(Layout::kRoot);
      put(entry, key);
      if (branch.tile != nullptr) {
        put(entry + Layout::kTileStateAt, uint32_t{branch.tile->active});
        statistics.add(putTile(*branch.tile, Layout::kRoot, entry + layout_.tileValueAt()));
      } else {
        put(entry + Layout::kTileChildAt, next_[2] - kAt);
        statistics.add(putNode(branch, 2, low));
      }
      entry += layout_.slotBytes(Layout::kRoot);
    }
    put(kAt, statistics.box());
    put(kAt + Layout::kTableSizeAt, static_cast<uint32_t>(root_.slots.size()));
    putValue(kAt + layout_.backgroundAt(), grid_.header.background);
    putStatistics(kAt, Layout::kRoot, statistics);
    return statistics;
  }

  NodeStatistics putNode(const Branch& node, int level, const std::array<int, 3>& low) {
    const size_t at = std::exchange(next_[level], next_[level] + layout_.nodeBytes(level));
    const NodeStatistics statistics = level == 0 ? putVoxels(*node.block, at) : putSlots(node, level, low, at);
    if (level > 0 || layout_.leaf == Leaf::Plain) putStatistics(at, level, statistics);
    // A node knows its place only from its box, so an empty one's box is its corner.
    const bool empty = statistics.count == 0;
    const auto box = empty ? std::array{low[0], low[1], low[2], low[0], low[1], low[2]} : statistics.box();
    const uint8_t flags = empty ? kEmptyNode : kNodeHasBox;
    if (level > 0) {
      put(at, box);
      put(at + sizeof box, flags);
      return statistics;
    }
    put(at, std::array{box[0], box[1], box[2]});
    const auto reach = [&](int axis) { return static_cast<uint8_t>(box[3 + axis] - box[axis]); };
    put(at + sizeof box / 2, std::array{reach(0), reach(1), reach(2), flags});
    return statistics;
  }

  NodeStatistics putSlots(const Branch& node, int level, const std::array<int, 3>& low, size_t at) {
    const size_t table = at + layout_.tableAt(level), step = layout_.slotBytes(level);
    for (size_t slot = 0; slot < Layout::slots(level); ++slot) putValue(table + slot * step, grid_.header.background);
    NodeStatistics statistics;
    for (const auto& [corner, branch] : node.slots) {
      size_t slot = 0;
      for (int axis = 0; axis < 3; ++axis)
        slot = slot << Layout::sideBits(level) | (corner[axis] - low[axis]) / Layout::slotSide(level);
      if (branch.tile != nullptr) {
        if (branch.tile->active) setBit(at + Layout::activeAt(level), slot);
        statistics.add(putTile(*branch.tile, level, table + slot * step));
      } else {
        setBit(at + Layout::childrenAt(level), slot);
        put(table + slot * step, next_[level - 1] - at);
        statistics.add(putNode(branch, level - 1, corner));
      }
    }
    return statistics;
  }

  NodeStatistics putVoxels(const VoxelBlock& block, size_t at) {
    put(at + Layout::activeAt(0), wordsOf(block.active));
    NodeStatistics statistics;
    const size_t step = layout_.valueBytes();
    for (int voxel = 0; voxel < kBlockVoxels; ++voxel) {
      if (!block.active[voxel]) continue;
      statistics.add(NodeStatistics::ofCube(layout_.type, std::string_view(block.values).substr(voxel * step, step),
                                            block.low + voxelOffset(voxel), 1));
    }
    layout_.leaf == Leaf::Plain ? putValue(at + layout_.tableAt(0), block.values) : putCodes(block, statistics, at);
    return statistics;
  }

  /// Even steps from the leaf's lowest value to its highest, in which its statistics count too.
  void putCodes(const VoxelBlock& block, const NodeStatistics& statistics, size_t at) {
    std::array<float, kBlockVoxels> values;
    std::memcpy(values.data(), block.values.data(), sizeof values);
    const auto [least, most] = std::ranges::minmax(values);
    const float quantum = (most - least) / static_cast<float>((1 << layout_.codeBits) - 1);
    if (!std::isfinite(quantum) || std::ranges::any_of(values, [](float value) { return std::isnan(value); }))
      throw Error("grid '{}' has values that are not finite, which --bits cannot hold", grid_.header.name());
    const auto stepsIn = [&](double span) {
      return static_cast<uint16_t>(
          quantum > 0 && span > 0 ? std::min(std::rint(span / quantum), (1 << layout_.codeBits) - 1.0) : 0);
    };
    put(at + Layout::childrenAt(0), std::array{least, quantum});
    if (statistics.count > 0) {
      put(at + Layout::childrenAt(0) + 2 * sizeof(float),
          std::array{stepsIn(statistics.least.size - least), stepsIn(statistics.most.size - least),
                     stepsIn(statistics.mean - least), stepsIn(std::sqrt(statistics.squares / statistics.count))});
    }
    for (size_t voxel = 0; voxel < kBlockVoxels; ++voxel) {
      const unsigned code = stepsIn(values[voxel] - least);
      for (size_t bit = 0; bit < layout_.codeBits; ++bit) {
        if ((code >> bit & 1) != 0) setBit(at + Layout::kCodesAt, voxel * layout_.codeBits + bit);
      }
    }
  }

  void describe() {
    const GridHeader& header = grid_.header;
    head_.signature = kWrittenSignature;
    head_.tailChecksum = kNoChecksum;
    head_.version = kWrittenVersion;
    head_.flags = kGridFlags;
    header.name().copy(head_.name.data(), head_.name.size() - 1);
    head_.roughMap = mapOf<float>(header.placement);
    head_.map = mapOf<double>(header.placement);
    std::ranges::transform(header.placement.axes, head_.voxelSize.begin(),
                           [](const Vec3d& axis) { return length(axis); });
    const auto known = std::ranges::find(kClassNames, header.text("class")) - kClassNames.begin();
    head_.gridClass = static_cast<GridClass>(known % std::ssize(kClassNames));
    head_.type = layout_.number;
    head_.voxels = static_cast<uint64_t>(statistics_.count);
    // NanoVDB's box in the world runs from the first voxel's centre to one voxel past the last.
    const std::array<int32_t, 6> box = statistics_.box();
    head_.worldBox = {DBL_MAX, DBL_MAX, DBL_MAX, -DBL_MAX, -DBL_MAX, -DBL_MAX};
    for (int corner = 0; corner < 8 && statistics_.count > 0; ++corner) {
      const auto along = [&](int axis) { return (corner >> axis & 1) == 0 ? box[axis] : box[3 + axis] + 1.0; };
      const Vec3d world = header.placement.toWorld({along(0), along(1), along(2)});
      for (int axis = 0; axis < 3; ++axis) {
        head_.worldBox[axis] = std::min(head_.worldBox[axis], world[axis]);
        head_.worldBox[3 + axis] = std::max(head_.worldBox[3 + axis], world[axis]);
      }
    }
  }

  const VoxelGrid& grid_;
  const Layout& layout_;
  GridHead head_;
  Branch root_;
  NodeStatistics statistics_;
  std::array<uint64_t, 3> next_{};  ///< where each level's next node goes
  std::string bytes_;
};

/// By which readers find a grid.
uint64_t hashOfName(std::string_view name) {
  uint64_t hash = 0;
  for (const char letter : name) hash = hash * 67 + static_cast<uint8_t>(letter) + (hash >> 56);
  return hash;
}

}  // namespace
}  // namespace nano

NanoVdbWriter::NanoVdbWriter(std::ostream& stream, std::span<const std::string> names, std::string_view mark, int bits)
    : stream_(stream), mark_(mark), bits_(bits), count_(static_cast<uint32_t>(names.size())) {
  using namespace nano;
  if (names.size() > UINT16_MAX) throw Error("a .nvdb holds at most {} grids", UINT16_MAX);
  const FileHead file{kWrittenSignature, kWrittenVersion, static_cast<uint16_t>(count_), Codec::None};
  stream.write(reinterpret_cast<const char*>(&file), sizeof file);
  nextEntry_ = stream.tellp();
  // Each entry is filled in once its grid is built, so that only one grid is in memory at a time.
  for (const std::string& name : names) stream << std::string(sizeof(FileEntry), '\0') << name << '\0';
}

void NanoVdbWriter::add(const VoxelGrid& grid) {
  using namespace nano;
  const GridHeader& header = grid.header;
  const std::string name = header.name();
  const auto* layout = std::ranges::find_if(kLayouts, [&](const Layout& candidate) {
    if (candidate.type.name() != header.type.name()) return false;
    return bits_ > 0 && header.type.name() == ValueType().name() ? candidate.codeBits == bits_
                                                                 : candidate.leaf == Leaf::Plain;
  });
  if (layout == kLayouts.end() || header.placement.frustum) {
    throw Error(
        "grid '{}' does not fit .nvdb, which takes float, double, vec3s, vec3d, int32 and int64 grids that are "
        "not frustums; write .vdb, or pick grids with --grid",
        name);
  }
  const GridBuilder built(grid, *layout, mark_, written_++, count_);
  const GridHead& head = built.head();
  const FileEntry entry{.gridBytes = head.bytes,
                        .storedBytes = head.bytes,
                        .nameHash = hashOfName(name),
                        .voxels = head.voxels,
                        .type = head.type,
                        .gridClass = head.gridClass,
                        .worldBox = head.worldBox,
                        .indexBox = built.statistics().box(),
                        .voxelSize = head.voxelSize,
                        .nameBytes = static_cast<uint32_t>(name.size() + 1),
                        .nodes = {head.nodes[0], head.nodes[1], head.nodes[2], 1},
                        .activeTiles = head.activeTiles,
                        .version = kWrittenVersion};
  stream_ << built.bytes();
  stream_.seekp(nextEntry_).write(reinterpret_cast<const char*>(&entry), sizeof entry).seekp(0, std::ios::end);
  nextEntry_ += static_cast<std::streamoff>(sizeof entry + entry.nameBytes);
}

}  // namespace skewfield::io
