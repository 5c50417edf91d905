#include "plugin/openvdb/skewfield_openvdb.hpp"

#include "api/volume_jobs.hpp"
#include "io/vdb/grid_files.hpp"

namespace skewfield::vdb {

Fitted fit(const openvdb::GridPtrVec& grids, const api::FitOptions& options, const api::Context& context) {
  Fitted fitted;
  fitted.report = api::Job::run(context, [&](api::Job& job) {
    if (std::ranges::count(grids, nullptr) > 0) throw UsageError("one of the grids is null");
    fitted.bytes = api::fitVolume(job, io::toVolume({grids}, job.monitor()), options,
                                  [&](const std::string& bytes) { job["bytes"] = bytes.size(); });
  });
  return fitted;
}

openvdb::GridPtrVec bake(std::string_view bytes, const api::BakeOptions& options, const api::Context& context) {
  openvdb::GridPtrVec grids;
  api::Job::run(context, [&](api::Job& job) {
    const io::Container container(bytes);
    if (!container.is(0, io::kVolumeChunk)) throw Error("the model is not a volume; bake it to a file with skewfield::api::bake");
    io::VolumeFile file = io::decodeVolumeFile(container);
    keepGrids(file.grids, options.grids);
    Volume volume = api::decodeVolume(file, job.backend());
    const io::GridChanges changes = api::changesFor(volume, options);
    for (VoxelGrid& grid : volume.grids) grids.push_back(io::bakedGrid(std::move(grid), changes));
  });
  return grids;
}

}  // namespace skewfield::vdb
