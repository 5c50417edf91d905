#pragma once

#include <ostream>
#include <span>

#include "core/voxels/voxel_grid.hpp"

namespace skewfield::io {

/// Writes grids as one segment, since Warp reads no further. The stream must be able to seek.
class NanoVdbWriter {
 public:
  /// The grids must come with these names, in this order. `mark` goes behind each one's name, where there is room.
  /// Unless `bits` is 0, float grids are quantised to that many.
  NanoVdbWriter(std::ostream& stream, std::span<const std::string> names, std::string_view mark = {}, int bits = 0);

  /// Throws if the format has no such type or transform.
  void add(const VoxelGrid& grid);

 private:
  std::ostream& stream_;
  std::string mark_;
  size_t bits_;
  uint32_t count_, written_ = 0;
  std::streampos nextEntry_;
};

}  // namespace skewfield::io
