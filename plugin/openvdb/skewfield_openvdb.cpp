#include "plugin/openvdb/skewfield_openvdb.hpp"

#include <atomic>

#include "api/arguments.hpp"
#include "io/vdb/grid_files.hpp"
#include "kinds/volume/jobs/volume_jobs.hpp"

namespace skf::vdb {
namespace {

using namespace skewfield;

Report run(const char* command, const Flags& flags, const Progress& progress,
           const std::function<void(Job&, const api::Request&)>& work) {
  std::atomic<bool> cancelled = false;
  try {
    api::Request request = api::parseFlags(command, {}, {}, flags);
    request.monitor.wantsStop = [&] { return cancelled.load(); };
    request.monitor.onProgress = [&](std::string_view stage, double done) {
      if (progress && progress(stage, done)) cancelled = true;
    };
    const skewfield::Report report = api::runJob(request, [&](Job& job) {
      volumeKind().refuseOtherOptions(request.command.value_or(Command::Info), request.options);
      work(job, request);
    });
    return {report.text, report.json};
  } catch (const std::invalid_argument& error) {
    throw Error(SKF_WRONG_USAGE, error.what());
  } catch (const std::runtime_error& error) {
    throw Error(cancelled ? SKF_CANCELLED : SKF_FAILED, error.what());
  }
}

}  // namespace

Fitted fit(const openvdb::GridPtrVec& grids, const Flags& flags, const Progress& progress) {
  Fitted fitted;
  fitted.report = run("fit", flags, progress, [&](Job& job, const api::Request& request) {
    if (std::ranges::count(grids, nullptr) > 0) throw UsageError("one of the grids is null");
    io::GridFile file;
    for (const openvdb::GridBase::Ptr& grid : grids) file.add(grid);
    ModelOutput output(job, std::nullopt, request.options);
    fitVolume(job, io::toSource(std::move(file)), output, request.options);
    fitted.bytes = output.bytes();
  });
  return fitted;
}

openvdb::GridPtrVec bake(std::string_view bytes, const Flags& flags) {
  openvdb::GridPtrVec grids;
  run("bake", flags, {}, [&](Job& job, const api::Request& request) {
    const Container container(bytes);
    container.requireWhole();
    if (!container.hasType(0, kVolumeChunk.type))
      throw skewfield::Error("the model is not a single volume; bake it to a file with skf::bake");
    StoredVolume volume = decodeVolumeFile(container);
    const Options& options = request.options;
    keepGrids(volume.grids, options.all(kGrid));
    const std::optional<double> voxelSize = voxelSizeFor(volume, options, job.backend());
    for (const StoredGrid& grid : volume.grids)
      grids.push_back(io::bakedGrid(grid.decode(job.backend(), options[kCrop], voxelSize),
                                    changesFor(grid.header, voxelSize, options)));
  });
  return grids;
}

}  // namespace skf::vdb
