#include "kinds/volume/model/volume_reader.hpp"
#include "core/voxels/grid_names.hpp"
#include "kinds/volume/model/volume_file.hpp"

namespace skewfield {
namespace {

class VolumeParts final : public Parts {
 public:
  explicit VolumeParts(const Container& file) : grids_(decodeVolumeFile(file).grids) {}

  std::vector<std::string> gridNames(std::optional<double> /*frame*/) override { return namesOf(grids_); }
  std::unique_ptr<Sampler> sampler(const Selection& selection, const QueryBackend& backend) override {
    std::vector<StoredGrid> chosen = grids_;
    keepGrids(chosen, selection.grids);
    return onlyGrid(chosen).voxels->sampler(backend);
  }

 private:
  std::vector<StoredGrid> grids_;
};

std::unique_ptr<Parts> volumeParts(const Container& file) { return std::make_unique<VolumeParts>(file); }

}  // namespace

const Reader& volumeReader() {
  static const Reader reader{.chunkTypes = {kVolumeChunk.type, kGridChunk.type, kPieceChunk.type},
                             .parts = volumeParts};
  return reader;
}

}  // namespace skewfield
