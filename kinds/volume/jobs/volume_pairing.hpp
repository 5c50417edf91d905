#pragma once
// A model's grids beside those of a source, for `eval` and `verify`.

#include "io/vdb/volume_io.hpp"
#include "jobs/job.hpp"
#include "kinds/volume/model/stored_grid.hpp"

namespace skewfield {

/// Calls `use(index, grid)` with the source's grid for each of the model's: the next that has its name and type, and
/// its number of voxels if there are several. Returns the source with only the grids that the model lacks, and with
/// the bytes of the others.
io::VolumeSource forPairedGrids(const Path& source, const StoredVolume& model, const Backend& backend,
                                const std::function<void(size_t, const VoxelGrid&)>& use);

/// Gives the job a miss for each grid of the source that the model lacks, or does not hold within the target. Returns
/// the result of scoreGrid for each of the model's.
Json verifyGrids(Job& job, const Path& source, const StoredVolume& model, const Options& target,
                 std::optional<int> frame = {});

}  // namespace skewfield
