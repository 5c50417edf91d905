#include "api/verify.hpp"

#include "api/model_file.hpp"
#include "io/identity/file_identity.hpp"

namespace skewfield::api {
namespace {

/// The recorded options that bound the error. A budget says nothing of whether a source can go, so with none of those
/// the default quality applies.
Options targetOf(Job& job, const ModelFile& model, Provenance& bounds) {
  Options target;
  const Provenance& recorded = model.provenance ? *model.provenance : bounds;
  addRecordedBounds(target, recorded, model.kind.allOptionsFor(Command::Fit));
  for (const AnyOption* option : target.given()) bounds.target[option->flag.substr(2)] = target.plainWords(*option);
  if (!model.provenance) {
    job.monitor().note("the model does not record its target, so it is measured against the default quality");
  } else if (bounds.target.empty() && !recorded.target.empty()) {
    job.monitor().note("the model was fitted to a budget alone, so it is measured against the default quality");
  }
  return target;
}

/// Other bytes are no reason to fail, since the values are measured. But the user should know.
void noteOtherFiles(Job& job, const ModelFile& model, const Path& source) {
  if (!model.provenance || model.provenance->sources.empty()) return;
  std::vector<Path> files;
  if (model.kind.frames) {
    for (const auto& [number, file] : model.kind.frames->ofInput(source, {})) files.push_back(file);
  } else if (!model.kind.takesFolders()) {
    files.push_back(source);
  }
  std::set<uint64_t> recorded;
  for (const SourceFile& file : model.provenance->sources) recorded.insert(file.hash);
  std::erase_if(files, [&](const Path& file) { return recorded.contains(io::hashOfFile(file)); });
  if (files.empty()) return;
  job.monitor().note(fmt::format("by its hash, {} is not a file that the model was fitted to{}", files[0].string(),
                                 files.size() > 1 ? fmt::format(", and nor are {} more", files.size() - 1) : ""));
}

/// A failure of one check is one more reason, and the others still run.
void check(Job& job, const char* limit, const std::function<void()>& work) {
  try {
    work();
  } catch (const DeviceError&) {
    throw;
  } catch (const Error& error) {
    if (job.monitor().stopped()) throw;
    job.miss({limit, error.what()});
  }
}

void verifyModel(Job& job, const Request& request, Result& result) {
  const ModelFile file(job, request);
  check(job, "damage", [&] { file.file.checkAll(); });
  if (!file.damage.empty()) job.miss({"damage", file.damage});
  const std::unique_ptr<Model> model = file.load();
  const bool alone = request.second.empty();
  if (!alone) {
    check(job, "source", [&] {
      Provenance bounds;
      result = model->verify(job, file.sourceOf(job, request), file.withPicking(targetOf(job, file, bounds)));
      result.provenance = bounds;
      if (!request.arrays) noteOtherFiles(job, file, request.second);
    });
  } else if (file.provenance && !file.provenance->targetMet) {
    job.miss({"target", "its fit missed its target, or was interrupted"});
  }
  // A model that has passed against its source has been decoded whole.
  if (alone || !job.misses().empty()) check(job, "damage", [&] { model->decodeAll(job); });
}

}  // namespace

Result verify(Job& job, const Request& request) {
  Result result;
  check(job, "damage", [&] { verifyModel(job, request, result); });
  return result;
}

}  // namespace skewfield::api
