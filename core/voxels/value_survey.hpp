#pragma once

#include "core/base/parallel.hpp"
#include "core/measure/survey.hpp"
#include "core/voxels/voxel_grid.hpp"

namespace skewfield {

/// Of each component's active values. A tile counts as one value.
std::vector<SampledSurvey> surveyGrid(const VoxelGrid& grid);
/// The ordinary range of all the components together.
Range ordinaryRange(const VoxelGrid& grid);

/// Whether every active value is one that a half float holds. A grid in memory may be marked for half precision and not
/// yet be rounded to it.
bool holdsHalves(const VoxelGrid& grid);

/// Blocks go to threads this many at a time.
constexpr size_t kBlocksPerRun = 256;

/// Calls `use(voxel)` for each of a block's active voxels.
template <typename Use>
void forActiveVoxels(const VoxelBlock& block, Use use) {
  const VoxelMaskWords words = wordsOf(block.active);
  for (size_t word = 0; word < words.size(); ++word) {
    for (uint64_t bits = words[word]; bits != 0; bits &= bits - 1) use(64 * word + std::countr_zero(bits));
  }
}

/// Calls `use(result, value, voxels)` for each active voxel and once for each active tile, on many threads, with a
/// result for each run of blocks. The runs do not depend on the threads.
template <typename Result, typename Use>
std::vector<Result> surveyActiveValues(const VoxelGrid& grid, Use use) {
  const size_t bytes = grid.header.type.bytes();
  std::vector<Result> results(grid.blocks.size() / kBlocksPerRun + 2);
  parallelRuns(grid.blocks.size(), kBlocksPerRun, [&](size_t begin, size_t end) {
    Result result{};
    for (const VoxelBlock& block : std::span(grid.blocks).subspan(begin, end - begin))
      forActiveVoxels(block, [&](size_t voxel) { use(result, &block.values[voxel * bytes], 1.0); });
    results[begin / kBlocksPerRun] = std::move(result);
  });
  for (const VoxelTile& tile : grid.tiles) {
    if (tile.active) use(results.back(), tile.value.data(), std::pow(tile.side, 3));
  }
  return results;
}

}  // namespace skewfield
