#include "io/nanovdb/grid_walker.hpp"

#include "core/file/bytes.hpp"
#include "io/nanovdb/checksums.hpp"

namespace skewfield::io::nano {
namespace {

template <typename T>
T fieldAt(std::string_view node, size_t at) {
  return ByteReader(node.substr(at)).get<T>();
}

/// A run of up to 16 bits that lies within two bytes, counted from the lowest bit of the byte `first`.
unsigned bitsAt(std::string_view node, size_t first, size_t index, size_t width = 1) {
  if (width == 16) return fieldAt<uint16_t>(node, first + 2 * index);
  return static_cast<uint8_t>(node[first + index * width / 8]) >> index * width % 8 & ((1U << width) - 1);
}

Placement placementOf(const Map<double>& map) {
  const auto column = [&](int at) { return Vec3d{map.matrix[at], map.matrix[3 + at], map.matrix[6 + at]}; };
  Placement placement{"AffineMap", {column(0), column(1), column(2)}, {map.shift[0], map.shift[1], map.shift[2]}};
  const Vec3d sides{map.matrix[0], map.matrix[4], map.matrix[8]};
  if (placement.axes == std::array{Vec3d{sides.x, 0, 0}, Vec3d{0, sides.y, 0}, Vec3d{0, 0, sides.z}})
    placement.mapType = sides == Vec3d::all(sides.x) ? "UniformScaleTranslateMap" : "ScaleTranslateMap";
  requireSound(isFinite(placement.toIndex(placement.toWorld({1, 1, 1}))));
  return placement;
}

class GridWalker {
 public:
  GridWalker(std::string_view bytes, const Layout& layout) : bytes_(bytes), layout_(layout), grid_{{layout.type}} {}

  VoxelGrid walk() {
    const auto head = fieldAt<GridHead>(bytes_, 0);
    grid_.header.placement = placementOf(head.map);
    GridParts parts{bytes_, visitRoot(kTreeAt + head.firstNode[Layout::kRoot])};
    requireSound(grid_.blocks.size() == head.nodes[0]);
    for (int level = 2; level >= 0; --level)
      parts.nodes.insert(parts.nodes.end(), nodes_[level].begin(), nodes_[level].end());
    if (!checksumsMatch(parts)) throw Error("the file is damaged: a grid does not match its checksum");
    return std::move(grid_);
  }

 private:
  std::string_view take(uint64_t at, size_t count) {
    // Nodes do not overlap, so a walk that meets more bytes than there are has been led in circles.
    visited_ += count;
    requireSound(at >= sizeof(GridHead) && at <= bytes_.size() && count <= bytes_.size() - at &&
                 visited_ <= 2 * bytes_.size());
    return bytes_.substr(at, count);
  }

  Value valueAt(std::string_view node, size_t at) const { return Value(node.substr(at, layout_.valueBytes())); }

  /// Returns where its table ends.
  size_t visitRoot(uint64_t at) {
    const std::string_view root = take(at, layout_.tableAt(Layout::kRoot));
    grid_.header.background = valueAt(root, layout_.backgroundAt());
    size_t next = at + root.size();
    for (auto left = fieldAt<uint32_t>(root, Layout::kTableSizeAt); left > 0; --left) {
      const std::string_view tile = take(next, layout_.slotBytes(Layout::kRoot));
      next += tile.size();
      const auto along = [&](int shifts) {
        const auto place = static_cast<uint32_t>(fieldAt<uint64_t>(tile, 0) >> shifts * Layout::kKeyBits);
        return static_cast<int>(place * Layout::slotSide(Layout::kRoot));
      };
      const Vec3i low{along(2), along(1), along(0)};
      const auto child = fieldAt<uint64_t>(tile, Layout::kTileChildAt);
      child != 0 ? visit(2, at + child, low)
                 : addTile({low, Layout::slotSide(Layout::kRoot), fieldAt<uint32_t>(tile, Layout::kTileStateAt) != 0,
                            valueAt(tile, layout_.tileValueAt())});
    }
    return next;
  }

  void addTile(VoxelTile tile) {
    if (tile.active || tile.value != grid_.header.background) grid_.tiles.push_back(std::move(tile));
    if (grid_.tiles.size() > kMaxTiles) throw Error("a grid is past the limit of {} tiles", kMaxTiles);
  }

  void visit(int level, uint64_t at, const Vec3i& low) {
    if (level == 0) return visitLeaf(at, low);
    const std::string_view node = nodes_[level].emplace_back(take(at, layout_.nodeBytes(level)));
    const int bits = Layout::sideBits(level), last = (1 << bits) - 1, side = Layout::slotSide(level);
    const size_t table = layout_.tableAt(level), slotBytes = layout_.slotBytes(level);
    for (int slot = 0; slot < static_cast<int>(Layout::slots(level)); ++slot) {
      const Vec3i corner = low + Vec3i{slot >> 2 * bits, slot >> bits & last, slot & last} * side;
      const size_t entry = table + slot * slotBytes;
      bitsAt(node, Layout::childrenAt(level), slot) != 0
          ? visit(level - 1, at + fieldAt<uint64_t>(node, entry), corner)
          : addTile({corner, side, bitsAt(node, Layout::activeAt(level), slot) != 0, valueAt(node, entry)});
    }
  }

  void visitLeaf(uint64_t at, const Vec3i& low) {
    if (grid_.blocks.size() == kMaxBlocks) throw Error("a grid is past the limit of {} leaf nodes", kMaxBlocks);
    const std::string_view start = take(at, Layout::kCodesAt);
    size_t bits = layout_.leaf == Leaf::Bits ? 1 : layout_.codeBits;
    if (layout_.leaf == Leaf::Codes && bits == 0)
      bits = size_t{1} << (fieldAt<uint8_t>(start, Layout::kLeafFlagsAt) >> 5);
    requireSound(bits <= 16);
    const std::string_view leaf = nodes_[0].emplace_back(
        take(at, layout_.leaf == Leaf::Plain ? layout_.nodeBytes(0) : Layout::kCodesAt + bits * kBlockVoxels / 8));
    grid_.blocks.push_back({low, maskOf(fieldAt<VoxelMaskWords>(leaf, Layout::activeAt(0))), valuesOf(leaf, bits)});
  }

  std::string valuesOf(std::string_view leaf, size_t bits) const {
    if (layout_.leaf == Leaf::Plain)
      return std::string(leaf.substr(layout_.tableAt(0), kBlockVoxels * layout_.valueBytes()));
    ByteWriter values;
    const size_t afterMask = Layout::childrenAt(0);
    const auto [least, step] = fieldAt<std::array<float, 2>>(leaf, afterMask);
    for (size_t voxel = 0; voxel < kBlockVoxels; ++voxel) {
      if (layout_.leaf == Leaf::Codes) {
        values.put(static_cast<float>(bitsAt(leaf, Layout::kCodesAt, voxel, bits)) * step + least);
      } else {
        values.put(static_cast<uint8_t>(bitsAt(leaf, bits == 1 ? afterMask : Layout::activeAt(0), voxel)));
      }
    }
    return values.bytes();
  }

  std::string_view bytes_;
  const Layout& layout_;
  VoxelGrid grid_;
  std::array<std::vector<std::string_view>, 3> nodes_;
  uint64_t visited_ = 0;
};

}  // namespace

void requireSound(bool sound) {
  if (!sound) throw Error("the file is damaged: a grid's lengths and offsets do not add up");
}

VoxelGrid readGrid(std::string_view bytes, const Layout& layout) { return GridWalker(bytes, layout).walk(); }

}  // namespace skewfield::io::nano
