#include "io/vdb/volume_io.hpp"

#include "core/voxels/resample.hpp"
#include "io/vdb/bake_mark.hpp"
#include "io/vdb/grid_conversion.hpp"
#include "io/vdb/grid_files.hpp"
#include "io/vdb/grid_tools.hpp"
#include "io/vdb/header_conversion.hpp"

namespace skewfield::io {
namespace {

std::string whyLeftOut(const LeftOutGrid& grid) {
  return fmt::format("holds {}, which Skewfield carries only from a .vdb file", contentsOf(grid.type));
}

void requireAGrid(const VolumeSource& source) {
  if (source.grids.empty() && !source.leftOut.empty())
    throw Error("it has no volume: grid '{}' {}", source.leftOut[0].name, whyLeftOut(source.leftOut[0]));
}

VolumeSource openNanoVdb(const Path& path) {
  const auto file = std::make_shared<const NanoVdbFile>(parseNanoVdb(readFile(path, uintmax_t{1} << 35)));
  VolumeSource source{.leftOut = file->leftOut};
  for (const VoxelGrid& grid : file->grids)
    source.grids.push_back(heldGrid({file, &grid}, file->bytes[source.grids.size()]));
  requireAGrid(source);
  return source;
}

}  // namespace

std::string contentsOf(const std::string& type) {
  const auto has = [&](const char* word) { return type.find(word) != std::string::npos; };
  return has("ptdata") || has("ptidx") || type == "points" ? "points" : "values of type " + type;
}

std::string describeLeftOut(const LeftOutGrid& grid) {
  return fmt::format("left out grid '{}': it {}", grid.name, whyLeftOut(grid));
}

VolumeSource toSource(GridFile file) {
  for (const char* key : {kMarkKey, kMarkedFileKey}) file.metadata.removeMeta(key);
  VolumeSource source{
      .metadata = toPlain(file.metadata), .carried = std::move(file.carried), .leftOut = std::move(file.leftOut)};
  for (GridFile::Grid& grid : file.grids) {
    source.grids.push_back({{.type = {.components = grid.components}, .metadata = {{"name", "string", grid.name}}},
                            grid.size,
                            grid.bytes,
                            std::move(grid.read)});
  }
  requireAGrid(source);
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

VolumeSource openVolume(const Path& path) {
  VolumeSource source = aboutFile(path, [&] {
    const std::string start = InputFile(path).read(0, 7);
    if (start.starts_with(" BDV")) return toSource(readOpenVdb(path));
    if (start != "NanoVDB") throw Error("it is neither an OpenVDB nor a NanoVDB file");
    return openNanoVdb(path);
  });
  source.bytes = fileSize(path);
  for (const LeftOutGrid& grid : source.leftOut) source.bytes -= grid.bytes;
  for (VolumeSource::Grid& grid : source.grids)
    grid.read = [path, read = std::move(grid.read)] { return aboutFile(path, read); };
  for (CarriedGrid& grid : source.carried)
    grid.read = [path, read = std::move(grid.read)] { return aboutFile(path, read); };
  return source;
}

Volume VolumeSource::read() const {
  Volume volume{{}, metadata, carried};
  for (const Grid& grid : grids) volume.grids.push_back(grid.read());
  return volume;
}

struct VolumeWriter::State : GridWriter {
  using GridWriter::GridWriter;
};

VolumeWriter::VolumeWriter(const Path& path, const std::vector<Attribute>& metadata,
                           const std::vector<std::string>& names, const GridFileFormat& format,
                           const std::vector<CarriedGrid>& carried) {
  openvdb::initialize();
  state_ = std::make_unique<State>(path, toOpenVdb(metadata), names, format, carried);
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
