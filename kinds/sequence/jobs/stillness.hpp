#pragma once
// What stands still: the blocks that a grid has, bit for bit, in the frame before or the frame after.

#include <map>

#include "core/base/monitor.hpp"
#include "io/vdb/volume_io.hpp"

namespace skewfield {

/// Hashes of a grid's voxels. Its metadata and its place in the world are no part of them.
struct GridPrint {
  explicit GridPrint(const VoxelGrid& grid);

  struct Block {
    Vec3i low;
    uint64_t hash = 0;
  };

  std::vector<Block> blocks;  ///< in the grid's order
  uint64_t whole = 0;
};

struct Stillness {
  bool whole = false;
  std::vector<bool> blocks;  ///< for each, in the grid's order; or none
};

struct FrameSurvey {
  uint64_t bytes = 0;                      ///< that its voxels take in memory
  std::map<std::string, Stillness> still;  ///< by label, if any of that grid is
};

/// Reads each of the `own` frames and its neighbours once. `open` must be safe to call from many threads, as must
/// `check`, which sees each grid of the own frames with its label.
std::map<int, FrameSurvey> surveyFrames(const std::map<int, Path>& files, const std::vector<int>& own,
                                        const std::function<io::VolumeSource(int)>& open,
                                        const std::function<void(const VoxelGrid&, const std::string&)>& check,
                                        const Monitor& monitor);

}  // namespace skewfield
