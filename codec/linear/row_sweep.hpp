#pragma once
// Takes one channel of a brick through the fast coder, a row at a time. The encoder and the decoder both come through
// here, so they cannot see a brick differently.

#include <functional>

#include "core/voxels/voxel_grid.hpp"
#include "cpu/linear/row_kernels.hpp"

namespace skewfield {

/// A cell for each voxel of some blocks of one brick, whose origins ascend.
struct BlockCells {
  std::span<const Vec3i> origins;
  std::span<const Cell> cells;
};

struct RowSweep {
  const cpu::RowSettings& settings;
  const Alphabet& alphabet;
  /// For an encoder these are true. A decoder has only the states, and for the first channel none, so no cells.
  BlockCells own;
  bool statesKnown = false;
  BlockCells guide;
  int absentGuide = 0;  ///< the guide's symbol where it has no block

  /// Calls `code` for each row that crosses a block. `decoded` is empty, or receives the cells that it leaves.
  void run(const std::function<void(const cpu::RowPlace&)>& code, std::span<Cell> decoded = {}) const;
};

}  // namespace skewfield
