#include "kinds/volume/model/volume_reader.hpp"
#include "core/voxels/grid_names.hpp"
#include "core/voxels/voxel_lookup.hpp"
#include "kinds/volume/model/volume_file.hpp"

namespace skewfield {
namespace {

class GridSampler final : public DifferencingSampler {
 public:
  explicit GridSampler(VoxelGrid grid) : grid_(std::move(grid)), lookup_(grid_) {}

  std::vector<std::string> channels() const override {
    return grid_.header.type.components == 3 ? std::vector<std::string>{"x", "y", "z"}
                                             : std::vector<std::string>{"value"};
  }
  Box3d bounds() const override {
    Box3d box;
    for (const Vec3d& corner : grid_.worldCorners()) box.include(corner);
    return box;
  }

 private:
  double cellSize() const override {
    if (grid_.header.type.components != 1 || !grid_.header.type.isReal())
      throw UsageError("a gradient needs a grid of floats or doubles");
    return grid_.header.placement.voxelSize();
  }
  void sampleValues(std::span<const Vec3d> points, std::span<double> values) const override {
    double* value = values.data();
    for (const Vec3d& point : points) {
      for (int component = 0; component < grid_.header.type.components; ++component)
        *value++ = lookup_.sample(point, component);
    }
  }

  VoxelGrid grid_;
  VoxelLookup lookup_;
};

std::unique_ptr<Sampler> volumeSampler(const Container& file, const Selection& selection, const Backend& backend) {
  VolumeFile volume = decodeVolumeFile(file);
  keepGrids(volume.grids, selection.grids);
  return gridSampler(onlyGrid(volume.grids).decode(backend));
}

}  // namespace

std::unique_ptr<Sampler> gridSampler(VoxelGrid grid) { return std::make_unique<GridSampler>(std::move(grid)); }

const Reader& volumeReader() {
  static const Reader reader{
      .chunkTypes = {kVolumeChunk.type, kGridChunk.type}, .hasGrids = true, .sampler = volumeSampler};
  return reader;
}

}  // namespace skewfield
