#include "io/vdb/volume_io.hpp"

#include <fstream>

#include "core/voxels/resample.hpp"
#include "io/vdb/grid_conversion.hpp"
#include "io/vdb/grid_files.hpp"
#include "io/vdb/grid_tools.hpp"
#include "io/vdb/header_conversion.hpp"

namespace skewfield::io {
namespace {

void reportLeftOut(const Volume& volume, const std::vector<LeftOutGrid>& leftOut, const Monitor& monitor) {
  for (const auto& [name, type] : leftOut) {
    const std::string content = type.starts_with("ptdata") || type.starts_with("ptidx") || type == "points"
                                    ? "points"
                                    : "values of type " + type;
    if (volume.grids.empty())
      throw Error("it has no volume: grid '{}' holds {}, which Skewfield cannot carry", name, content);
    monitor.note(fmt::format("left out grid '{}': it holds {}, which Skewfield cannot carry", name, content));
  }
}

}  // namespace

Volume toVolume(GridFile file, const Monitor& monitor) {
  Volume volume{{}, toPlain(file.metadata)};
  for (auto& owned : file.grids) {
    const openvdb::GridBase::Ptr grid = std::move(owned);
    if (std::optional<VoxelGrid> plain = toPlain(*grid)) {
      volume.grids.push_back(std::move(*plain));
    } else {
      file.leftOut.push_back({grid->getName(), grid->valueType()});
    }
  }
  reportLeftOut(volume, file.leftOut, monitor);
  return volume;
}

openvdb::GridBase::Ptr bakedGrid(VoxelGrid plain, const GridChanges& changes) {
  const bool resize = changes.voxelSize && std::abs(*changes.voxelSize / plain.header.placement.voxelSize() - 1) > 1e-9;
  if (resize && *changes.voxelSize < kSmallestVoxel)
    throw Error("OpenVDB cannot hold voxels smaller than {:g}", kSmallestVoxel);
  if (!plain.header.isLevelSet()) return toOpenVdb(resize ? resampled(plain, *changes.voxelSize) : std::move(plain));
  openvdb::GridBase::Ptr grid = toOpenVdb(std::move(plain));
  if (resize) grid = rebuilt(*grid, *changes.voxelSize);
  if (changes.levelSetsToFog) turnToFog(*grid);
  return grid;
}

Volume readVolume(const Path& path, const Monitor& monitor) {
  return aboutFile(path, [&] {
    requireContent(path);
    std::string start(7, '\0');
    std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
    if (start.starts_with(" BDV")) return toVolume(readOpenVdb(path), monitor);
    if (start != "NanoVDB") throw Error("it is neither an OpenVDB nor a NanoVDB file");
    std::vector<LeftOutGrid> leftOut;
    Volume volume = parseNanoVdb(readFile(path, uintmax_t{1} << 35), leftOut);
    reportLeftOut(volume, leftOut, monitor);
    return volume;
  });
}

uint64_t writeVolume(const Path& path, Volume volume, const GridChanges& changes) {
  openvdb::initialize();
  GridFile file{{}, toOpenVdb(volume.metadata)};
  uint64_t voxels = 0;
  for (VoxelGrid& grid : volume.grids)
    voxels += file.grids.emplace_back(bakedGrid(std::move(grid), changes))->activeVoxelCount();
  writeGrids(path, file);
  return voxels;
}

Mesh meshOfLevelSet(VoxelGrid levelSet, const GridChanges& changes) {
  return surfaceOf(*bakedGrid(std::move(levelSet), changes));
}

}  // namespace skewfield::io
