#include "io/vdb/volume_io.hpp"

#include "core/voxels/resample.hpp"
#include "io/vdb/grid_conversion.hpp"
#include "io/vdb/grid_files.hpp"
#include "io/vdb/grid_tools.hpp"
#include "io/vdb/header_conversion.hpp"

namespace skewfield::io {
namespace {

void reportLeftOut(const VolumeSource& volume, const std::vector<LeftOutGrid>& leftOut, const Monitor& monitor) {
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

VolumeSource toSource(GridFile file, const Monitor& monitor) {
  VolumeSource source{toPlain(file.metadata)};
  for (GridFile::Grid& grid : file.grids) {
    source.grids.push_back({{.type = {.components = grid.components}, .metadata = {{"name", "string", grid.name}}},
                            grid.size,
                            [read = std::move(grid.read)] { return toPlain(*read()).value(); }});
  }
  reportLeftOut(source, file.leftOut, monitor);
  return source;
}

openvdb::GridBase::Ptr bakedGrid(VoxelGrid plain, const GridChanges& changes) {
  const bool resize = changes.voxelSize && isResized(plain.header.placement, *changes.voxelSize);
  if (changes.voxelSize && *changes.voxelSize < kSmallestVoxel)
    throw Error("OpenVDB cannot hold voxels smaller than {:g}", kSmallestVoxel);
  if (!plain.header.isLevelSet()) return toOpenVdb(resize ? resampled(plain, *changes.voxelSize) : std::move(plain));
  openvdb::GridBase::Ptr grid = toOpenVdb(std::move(plain));
  if (resize) grid = rebuilt(*grid, *changes.voxelSize);
  if (changes.levelSetsToFog) turnToFog(*grid);
  return grid;
}

VolumeSource openVolume(const Path& path, const Monitor& monitor) {
  VolumeSource source = aboutFile(path, [&] {
    const std::string start = InputFile(path).read(0, 7);
    if (start.starts_with(" BDV")) return toSource(readOpenVdb(path), monitor);
    if (start != "NanoVDB") throw Error("it is neither an OpenVDB nor a NanoVDB file");
    std::vector<LeftOutGrid> leftOut;
    const auto volume = std::make_shared<const Volume>(parseNanoVdb(readFile(path, uintmax_t{1} << 35), leftOut));
    VolumeSource whole{volume->metadata};
    for (const VoxelGrid& grid : volume->grids)
      whole.grids.push_back({grid.header, static_cast<double>(grid.blocks.size()) * grid.header.type.components,
                             [volume, &grid] { return grid; }});
    reportLeftOut(whole, leftOut, monitor);
    return whole;
  });
  for (VolumeSource::Grid& grid : source.grids)
    grid.read = [path, read = std::move(grid.read)] { return aboutFile(path, read); };
  return source;
}

Volume readVolume(const Path& path, const Monitor& monitor) {
  const VolumeSource source = openVolume(path, monitor);
  Volume volume{{}, source.metadata};
  for (const VolumeSource::Grid& grid : source.grids) volume.grids.push_back(grid.read());
  return volume;
}

struct VolumeWriter::State : GridWriter {
  using GridWriter::GridWriter;
};

VolumeWriter::VolumeWriter(const Path& path, const std::vector<Attribute>& metadata,
                           const std::vector<std::string>& names, Compression compression) {
  openvdb::initialize();
  state_ = std::make_unique<State>(path, toOpenVdb(metadata), names, compression);
}

VolumeWriter::~VolumeWriter() = default;

uint64_t VolumeWriter::add(VoxelGrid grid, const GridChanges& changes) {
  const openvdb::GridBase::Ptr baked = bakedGrid(std::move(grid), changes);
  state_->add(baked);
  return baked->activeVoxelCount();
}

void VolumeWriter::commit() { state_->commit(); }

Mesh meshOfLevelSet(VoxelGrid levelSet, const GridChanges& changes) {
  return surfaceOf(*bakedGrid(std::move(levelSet), changes));
}

}  // namespace skewfield::io
