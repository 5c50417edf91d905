#include "plugin/openvdb/skewfield_openvdb.hpp"

#include <atomic>

#include "api/arguments.hpp"
#include "api/commands.hpp"
#include "io/vdb/grid_files.hpp"
#include "kinds/volume/model/volume_file.hpp"

namespace skf::vdb {
namespace {

using namespace skewfield;

/// `use` completes the request, and runs it.
void run(const char* command, const char* input, const Flags& flags, const Progress& progress,
         const std::function<void(api::Request&)>& use) {
  std::atomic<bool> cancelled = false;
  try {
    api::Request request = api::parseFlags(command, input, nullptr, nullptr, flags);
    request.monitor.wantsStop = [&] { return cancelled.load(); };
    request.monitor.onProgress = [&](std::string_view stage, double done) {
      if (progress && progress(stage, done)) cancelled = true;
    };
    use(request);
  } catch (const UsageError& error) {
    throw Error(SKF_WRONG_USAGE, error.what());
  } catch (const std::invalid_argument& error) {
    throw Error(SKF_WRONG_USAGE, error.what());
  } catch (const std::runtime_error& error) {
    throw Error(cancelled ? SKF_CANCELLED : SKF_FAILED, error.what());
  }
}

}  // namespace

Fitted fit(const openvdb::GridPtrVec& grids, const Flags& flags, const Progress& progress) {
  Fitted fitted;
  run("fit", "the grids", flags, progress, [&](api::Request& request) {
    if (std::ranges::count(grids, nullptr) > 0) throw UsageError("one of the grids is null");
    io::GridFile file;
    for (const openvdb::GridBase::Ptr& grid : grids) file.add(grid);
    request.arrays = std::make_shared<Arrays>(Arrays{io::toSource(std::move(file))});
    Result result = api::runCommand(request);
    const skewfield::Report report = reportOf(result);
    fitted = {std::move(result.array.bytes), {report.text, report.json}};
  });
  return fitted;
}

openvdb::GridPtrVec bake(std::string_view bytes, const Flags& flags) {
  openvdb::GridPtrVec grids;
  run("bake", "the model", flags, {}, [&](api::Request& request) {
    request.model.emplace(bytes).requireWhole();
    if (!request.model->hasType(0, kVolumeChunk.type))
      throw skewfield::Error("the model is not a single volume; bake it to a file with skf::bake");
    for (auto& [grid, changes] : api::runCommand(request).grids)
      grids.push_back(io::bakedGrid(std::move(grid), changes));
  });
  return grids;
}

}  // namespace skf::vdb
