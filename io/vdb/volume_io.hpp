#pragma once
// Volumes to and from files, for code that does not include OpenVDB.

#include "core/base/monitor.hpp"
#include "core/file/files.hpp"
#include "core/mesh/mesh.hpp"
#include "core/voxels/voxel_grid.hpp"

namespace skewfield::io {

/// True for .vdb and .nvdb.
inline bool isVdb(const Path& path) { return extensionOf(path) == ".vdb" || extensionOf(path) == ".nvdb"; }

/// Names each grid that cannot be carried in a note, and refuses a file that has only those.
Volume readVolume(const Path& path, const Monitor& monitor);

struct GridChanges {
  std::optional<double> voxelSize;
  bool levelSetsToFog = false;
};

/// Returns the number of active voxels written.
uint64_t writeVolume(const Path& path, Volume volume, const GridChanges& changes);
Mesh meshOfLevelSet(VoxelGrid levelSet, const GridChanges& changes);

}  // namespace skewfield::io
