#include "io/vdb/band_file.hpp"

#include <openvdb/tools/Prune.h>

#include "io/vdb/grid_conversion.hpp"
#include "io/vdb/grid_files.hpp"
#include "io/vdb/grid_tools.hpp"

namespace skewfield::io {
namespace {

/// With distances in units of `voxelSize`. Frees the band's blocks as it goes.
openvdb::FloatGrid::Ptr levelSetOf(NarrowBand& band, double voxelSize) {
  // Rounded up, or OpenVDB's checks would find the band a hair too narrow.
  const float background = std::nextafter(static_cast<float>(NarrowBand::kHalfWidth * voxelSize), INFINITY);
  auto grid = emptyGrid<openvdb::FloatGrid>(background);
  grid->setGridClass(openvdb::GRID_LEVEL_SET);
  for (const auto& [low, side] : band.inside) {
    grid->tree().sparseFill(openvdb::CoordBBox::createCube({low.x, low.y, low.z}, side), -background, false);
  }
  for (auto& owned : band.blocks) {
    const auto block = std::move(owned);
    auto* leaf = grid->tree().touchLeaf({block->low.x, block->low.y, block->low.z});
    for (openvdb::Index at = 0; at < block->distances.size(); ++at) {
      const float distance = std::clamp(static_cast<float>(block->distances[at] * voxelSize), -background, background);
      leaf->setValueOnly(at, distance);
      leaf->setActiveState(at, std::abs(distance) < background);
    }
  }
  openvdb::tools::pruneLevelSet(grid->tree());
  if (grid->tree().leafCount() == 0) throw Error("no voxel comes near its surface; use smaller voxels");
  return grid;
}

}  // namespace

uint64_t writeBand(const Path& path, NarrowBand band, bool asFog, const GridFileFormat& format) {
  if (band.voxelSize < kSmallestVoxel || band.voxelSize > 1e30) {
    throw Error(
        "OpenVDB cannot hold voxels of size {:g} (the least is {:g}); scale the mesh before fitting, or bake to a mesh",
        band.voxelSize, kSmallestVoxel);
  }
  const auto grid = levelSetOf(band, band.voxelSize);
  const auto transform = openvdb::math::Transform::createLinearTransform(band.voxelSize);
  if (band.origin != Vec3d{}) transform->postTranslate({band.origin.x, band.origin.y, band.origin.z});
  grid->setTransform(transform);
  if (asFog) turnToFog(*grid);
  grid->setName(asFog ? "density" : "surface");
  grid->setCreator("Skewfield");
  GridWriter writer(path, {}, {grid->getName()}, format);
  writer.add(grid);
  writer.commit();
  return grid->activeVoxelCount();
}

Mesh meshOfBand(NarrowBand band) {
  Mesh mesh = surfaceOf(*levelSetOf(band, 1));
  for (Vec3d& vertex : mesh.vertices) vertex = band.origin + vertex * band.voxelSize;
  return mesh;
}

}  // namespace skewfield::io
