#include "kinds/volume/model/volume_reader.hpp"
#include "core/voxels/grid_names.hpp"
#include "kinds/volume/model/volume_file.hpp"

namespace skewfield {
namespace {

std::unique_ptr<Sampler> volumeSampler(const Container& file, const Selection& selection, const Backend& backend) {
  StoredVolume volume = decodeVolumeFile(file);
  keepGrids(volume.grids, selection.grids);
  return onlyGrid(volume.grids).voxels->sampler(backend);
}

}  // namespace

const Reader& volumeReader() {
  static const Reader reader{
      .chunkTypes = {kVolumeChunk.type, kGridChunk.type}, .hasGrids = true, .sampler = volumeSampler};
  return reader;
}

}  // namespace skewfield
