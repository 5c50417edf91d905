#pragma once
// Takes one channel of a brick through the fast coder, a few rows at a time. The encoder and the decoder both come
// through here, so they cannot see a brick differently.

#include <functional>

#include "core/voxels/voxel_grid.hpp"
#include "cpu/linear/row_kernels.hpp"

namespace skewfield {

/// A cell for each voxel of some blocks of one brick, whose origins ascend.
struct BlockCells {
  std::span<const Vec3i> origins;
  std::span<const Cell> cells;
};

/// The rows of a block that are coded: a bit for each x and for each y. The others hold only the first exact value.
struct RowSpan {
  uint8_t xs = 255, ys = 255;
};

struct RowSweep {
  const cpu::RowSettings& settings;
  const Alphabet& alphabet;
  /// For an encoder these are true. A decoder has only the states, and for the first channel none, so no cells.
  BlockCells own;
  std::span<const RowSpan> spans;  ///< for each block
  bool statesKnown = false;
  BlockCells guide;
  int absentGuide = 0;  ///< the guide's symbol where it has no block

  /// Calls `code` for the rows that cross a block, a few at a time. `decoded` is empty, or receives the cells of
  /// those rows. The rest of it is left as it was.
  void run(const std::function<void(cpu::RowPlaces)>& code, std::span<Cell> decoded = {}) const;
};

}  // namespace skewfield
