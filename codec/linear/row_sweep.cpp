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
  /// With no spans, every row counts.
  BlockPlaces(std::span<const Vec3i> origins, std::span<const RowSpan> spans, const Box3i& box) {
    for (size_t block = 0; block < origins.size(); ++block) {
      if (box.clamp(origins[block]) != origins[block]) continue;
      const Vec3i at = (origins[block] - box.low) / kBlockSide;
      const RowSpan span = spans.empty() ? RowSpan() : spans[block];
      for (int row = 0; row < kBlockSide; ++row) {
        xMasks_[at.x * kBlockSide + row][at.y] |= (span.xs >> row & 1) << at.z;
        yMasks_[at.x][at.y * kBlockSide + row] |= (span.ys >> row & 1) << at.z;
      }
      blocks_[at.x][at.y][at.z] = static_cast<uint16_t>(block);
    }
  }

  unsigned maskOf(int x, int y) const { return xMasks_[x][y >> 3] & yMasks_[x >> 3][y]; }
  /// Calls `use(cell, voxel)` for each block that a row crosses, with where it starts in the row and among the voxels.
  template <typename Use>
  void forBlocks(int x, int y, const Use& use) const {
    for (unsigned left = maskOf(x, y); left != 0; left &= left - 1) {
      const int z = std::countr_zero(left);
      use(kRowMargin + kBlockSide * z, size_t{blocks_[x >> 3][y >> 3][z]} * kBlockVoxels + voxelIndex({x, y, 0}));
    }
  }

 private:
  uint8_t xMasks_[cpu::kLongestRow][kMostAcross] = {}, yMasks_[kMostAcross][cpu::kLongestRow] = {};
  uint16_t blocks_[kMostAcross][kMostAcross][kMostAcross] = {};
};

/// The latest slices of a sweep. A row that crosses no block is the blank one.
class RowWindow {
 public:
  RowWindow(const VoxelRow& blank, int height) : blank_(blank), height_(height) {}

  /// It is blank, but for its guide unless it has one.
  VoxelRow& open(int x, int y, bool guided) {
    VoxelRow& row = *(rows_[x % kSlices][y] = &(*store_)[x % kSlices][y]);
    const Eight value = eightAt(blank_.values), mark = eightAt(blank_.marks), guide = eightAt(blank_.guide);
    // A copy of the whole row would be a string instruction, which takes longer to start than these stores take.
#pragma GCC unroll 16
    for (int cell = kRowMargin - kBlockSide; cell < cpu::kRowStride; cell += kBlockSide) {
      put(value, row.values + cell);
      put(Eight{}, row.sizes + cell);
      put(mark, row.marks + cell);
      if (guided) put(guide, row.guide + cell);
    }
    return row;
  }
  void skip(int x, int y) { rows_[x % kSlices][y] = &blank_; }
  void findRows(int x, int y, cpu::RowPlace& place) {
    const bool inside = x >= 2 && y >= 2 && y + 1 < height_;
    const std::array slices{rows_[x % kSlices], rows_[(x + kSlices - 1) % kSlices], rows_[(x + kSlices - 2) % kSlices]};
#pragma GCC unroll 8
    for (size_t index = 0; index < kStencilRows.size(); ++index) {
      const std::array<int, 2> step = kStencilRows[index];
      place.rows[index] = inside ? slices[-step[0]][y + step[1]] : at(x, y, step);
    }
  }

 private:
  /// Past a wall, the nearest row that has been coded stands in.
  VoxelRow* at(int x, int y, const std::array<int, 2>& step) {
    const auto [dx, dy] = step;
    if (dx == 0 && y + dy >= 0) return rows_[x % kSlices][y + dy];
    if (dx == 0 ? y > 0 : x == 0) return y > 0 ? rows_[x % kSlices][y - 1] : &blank_;
    return x == 0 ? &blank_ : rows_[std::max(0, x + std::min(dx, -1)) % kSlices][std::clamp(y + dy, 0, height_ - 1)];
  }

  /// With the two that the first of a group reads.
  static constexpr unsigned kSlices = kSlicesAtOnce + 2;
  using Store = std::array<std::array<VoxelRow, cpu::kLongestRow>, kSlices>;

  VoxelRow blank_;
  int height_;
  std::unique_ptr<Store> store_ = std::make_unique_for_overwrite<Store>();
  VoxelRow* rows_[kSlices][cpu::kLongestRow];
};

Eight marksOf(const Eight& cells, bool known) {
  const Eight state = cells & 3;
  const Eight marks =
      ((state == 1) & cpu::kFirstMark) | ((state == 2) & cpu::kSecondMark) | ((state == 3) & cpu::kOtherMark);
  return known ? marks | ((state != 0) & cpu::kKnownMark) : marks;
}

Eight cellsOf(const Eight& values, const Eight& marksAsHeld, const Alphabet& alphabet) {
  const Eight marks = marksAsHeld & (cpu::kKnownMark - 1);
  return ((marks == 0) & (values << 2)) | ((marks == cpu::kFirstMark) & alphabet.exactCell(0)) |
         ((marks == cpu::kSecondMark) & alphabet.exactCell(1)) | ((marks == cpu::kOtherMark) & kUnknownCell);
}

}  // namespace

void RowSweep::run(const std::function<void(cpu::RowPlaces)>& code, std::span<Cell> decoded) const {
  Box3i box;
  for (const Vec3i& origin : own.origins) box.include(origin);
  const Vec3i size = box.size() + Vec3i::all(kBlockSide);
  const BlockPlaces places(own.origins, spans, box), guidePlaces(guide.origins, {}, box);
  VoxelRow blank{};
  std::ranges::fill(blank.values, static_cast<int16_t>(alphabet.exactSymbols[0]));
  std::ranges::fill(blank.marks, static_cast<int16_t>(cpu::kFirstMark | cpu::kKnownMark));
  std::ranges::fill(blank.guide, static_cast<int16_t>(absentGuide));
  RowWindow window(blank, size.y);
  const auto open = [&](int x, int y, cpu::RowPlace& place) {
    VoxelRow& row = window.open(x, y, settings.model.guided);
    if (own.cells.empty()) {
      places.forBlocks(x, y, [&](int cell, size_t /*voxel*/) { put(Eight{}, row.marks + cell); });
    } else {
      places.forBlocks(x, y, [&](int cell, size_t voxel) {
        const Eight cells = eightAt(&own.cells[voxel]);
        put(cells >> 2, row.values + cell);
        put(marksOf(cells, statesKnown), row.marks + cell);
      });
    }
    if (guidePlaces.maskOf(x, y) != 0) {
      guidePlaces.forBlocks(x, y,
                            [&](int cell, size_t voxel) { put(eightAt(&guide.cells[voxel]) >> 2, row.guide + cell); });
      int16_t *first = row.guide + kRowMargin, *end = first + size.z;
      first[-1] = first[0];
      end[0] = end[1] = end[-1];
    }
    window.findRows(x, y, place);
  };
  for (int first = 0; first < size.x; first += kSlicesAtOnce) {
    for (int time = 0; time < size.y + 2 * (kSlicesAtOnce - 1); ++time) {
      std::array<cpu::RowPlace, kSlicesAtOnce> rows;
      std::array<int, kSlicesAtOnce> slices;
      size_t count = 0;
      for (int x = first, y = time; x < first + kSlicesAtOnce && y >= 0; ++x, y -= 2) {
        if (y >= size.y) continue;
        rows[count].blocks = places.maskOf(x, y);
        rows[count].length = size.z;
        slices[count] = x;
        rows[count].blocks == 0 ? window.skip(x, y) : open(x, y, rows[count++]);
      }
      if (count > 0) code({rows.data(), count});
      for (size_t index = 0; index < count && !decoded.empty(); ++index) {
        const VoxelRow& row = *rows[index].rows[0];
        places.forBlocks(slices[index], time - 2 * (slices[index] - first), [&](int cell, size_t voxel) {
          put(cellsOf(eightAt(row.values + cell), eightAt(row.marks + cell), alphabet), &decoded[voxel]);
        });
      }
    }
  }
}

}  // namespace skewfield
