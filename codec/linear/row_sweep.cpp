#include "codec/linear/row_sweep.hpp"

#include <cstring>
#include <memory>

namespace skewfield {
namespace {

using cpu::kRowMargin;
using cpu::VoxelRow;

constexpr int kMostAcross = cpu::kLongestRow / kBlockSide;
/// One row of one block. Written as vectors, its arithmetic is the same on every target, and needs no dispatch.
using Eight = int16_t __attribute__((vector_size(kBlockSide * sizeof(int16_t))));

Eight eightAt(const int16_t* cells) {
  Eight eight;
  std::memcpy(&eight, cells, sizeof eight);
  return eight;
}
void put(const Eight& eight, int16_t* cells) { std::memcpy(cells, &eight, sizeof eight); }

/// Where the blocks of some cells lie in a box.
class BlockPlaces {
 public:
  BlockPlaces(std::span<const Vec3i> origins, const Box3i& box) {
    for (size_t block = 0; block < origins.size(); ++block) {
      if (box.clamp(origins[block]) != origins[block]) continue;
      const Vec3i at = (origins[block] - box.low) / kBlockSide;
      masks_[at.x][at.y] |= 1U << at.z;
      blocks_[at.x][at.y][at.z] = static_cast<uint16_t>(block);
    }
  }

  unsigned maskOf(int x, int y) const { return masks_[x / kBlockSide][y / kBlockSide]; }
  /// Calls `use(cell, voxel)` for each block that a row crosses, with where it starts in the row and among the voxels.
  template <typename Use>
  void forBlocks(int x, int y, const Use& use) const {
    for (unsigned left = maskOf(x, y); left != 0; left &= left - 1) {
      const int z = std::countr_zero(left);
      use(kRowMargin + kBlockSide * z,
          size_t{blocks_[x / kBlockSide][y / kBlockSide][z]} * kBlockVoxels + voxelIndex({x, y, 0}));
    }
  }

 private:
  unsigned masks_[kMostAcross][kMostAcross] = {};
  uint16_t blocks_[kMostAcross][kMostAcross][kMostAcross] = {};
};

/// The last three slices of a sweep. A row that nothing has been put in is the blank one.
class RowWindow {
 public:
  RowWindow(const VoxelRow& blank, int height) : blank_(blank), height_(height) {}

  VoxelRow& open(int x, int y) { return *(rows_[x % 3][y] = &(store_->at(x % 3)[y] = blank_)); }
  void skip(int x, int y) { rows_[x % 3][y] = &blank_; }
  /// Past a wall, the nearest row that has been coded stands in.
  VoxelRow* at(int x, int y, const std::array<int, 2>& step) {
    const auto [dx, dy] = step;
    if (dx == 0 && y + dy >= 0) return rows_[x % 3][y + dy];
    if (dx == 0 ? y > 0 : x == 0) return y > 0 ? rows_[x % 3][y - 1] : &blank_;
    return x == 0 ? &blank_ : rows_[std::max(0, x + std::min(dx, -1)) % 3][std::clamp(y + dy, 0, height_ - 1)];
  }

 private:
  using Store = std::array<std::array<VoxelRow, cpu::kLongestRow>, 3>;

  VoxelRow blank_;
  int height_;
  std::unique_ptr<Store> store_ = std::make_unique_for_overwrite<Store>();
  VoxelRow* rows_[3][cpu::kLongestRow];
};

Eight marksOf(const Eight& cells, bool known) {
  const Eight state = cells & 3;
  const Eight marks =
      ((state == 1) & cpu::kFirstMark) | ((state == 2) & cpu::kSecondMark) | ((state == 3) & cpu::kOtherMark);
  return known ? marks | ((state != 0) & cpu::kKnownMark) : marks;
}

Eight cellsOf(const Eight& values, const Eight& marks, const Alphabet& alphabet) {
  return ((marks == 0) & (values << 2)) | ((marks == cpu::kFirstMark) & alphabet.exactCell(0)) |
         ((marks == cpu::kSecondMark) & alphabet.exactCell(1)) | ((marks == cpu::kOtherMark) & kUnknownCell);
}

}  // namespace

void RowSweep::run(const std::function<void(const cpu::RowPlace&)>& code, std::span<Cell> decoded) const {
  Box3i box;
  for (const Vec3i& origin : own.origins) box.include(origin);
  const Vec3i size = box.size() + Vec3i::all(kBlockSide);
  const BlockPlaces places(own.origins, box), guidePlaces(guide.origins, box);
  VoxelRow blank{};
  std::ranges::fill(blank.values, static_cast<int16_t>(alphabet.exactSymbols[0]));
  std::ranges::fill(blank.marks, static_cast<int16_t>(cpu::kFirstMark | cpu::kKnownMark));
  std::ranges::fill(blank.guide, static_cast<int16_t>(absentGuide));
  RowWindow window(blank, size.y);
  for (int x = 0; x < size.x; ++x) {
    for (int y = 0; y < size.y; ++y) {
      cpu::RowPlace place{{}, places.maskOf(x, y), size.z};
      if (place.blocks == 0) {
        window.skip(x, y);
        continue;
      }
      VoxelRow& row = window.open(x, y);
      places.forBlocks(x, y, [&](int cell, size_t voxel) {
        const Eight cells = own.cells.empty() ? Eight{} : eightAt(&own.cells[voxel]);
        put(cells >> 2, row.values + cell);
        put(marksOf(cells, statesKnown), row.marks + cell);
      });
      if (guidePlaces.maskOf(x, y) != 0) {
        guidePlaces.forBlocks(
            x, y, [&](int cell, size_t voxel) { put(eightAt(&guide.cells[voxel]) >> 2, row.guide + cell); });
        int16_t *first = row.guide + kRowMargin, *end = first + size.z;
        first[-1] = first[0];
        end[0] = end[1] = end[-1];
      }
      for (size_t index = 0; index < place.rows.size(); ++index)
        place.rows[index] = window.at(x, y, kStencilRows[index]);
      code(place);
      if (decoded.empty()) continue;
      places.forBlocks(x, y, [&](int cell, size_t voxel) {
        put(cellsOf(eightAt(row.values + cell), eightAt(row.marks + cell), alphabet), &decoded[voxel]);
      });
    }
  }
}

}  // namespace skewfield
