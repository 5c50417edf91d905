#include "api/model_file.hpp"

#include "api/kinds.hpp"
#include "api/solid_source.hpp"
#include "core/base/frame_runs.hpp"
#include "jobs/model_output.hpp"

namespace skewfield::api {

ModelFile::ModelFile(Job& job, const Request& request)
    : path(request.input),
      file(request.model ? *request.model : Container::open(path)),
      kind(*aboutFile(path, [&] { return &kindOfModel(file); })),
      selection(kind.select != nullptr ? kind.select(request.options) : Selection()),
      damage(file.damage()) {
  aboutFile(path, [&] { kind.reader.check(file, selection); });
  if (request.command != Command::Info) kind.refuseOtherOptions(request.command.value(), request.options);
  try {
    provenance = readProvenance(file);
  } catch (const Error& error) {
    if (damage.empty()) damage = error.what();
  }
  if (!damage.empty() && request.command != Command::Verify)
    job.monitor().note(damage + "; 'skewfield verify' says what is lost");
  job.outputs().deriveFrom({path, provenance, kind.recognises});
}

std::unique_ptr<Model> ModelFile::load() const {
  return aboutFile(path, [&] { return kind.open(file, selection); });
}

Source ModelFile::sourceOf(Job& job, const Request& request) const {
  Source source{request.second, request.arrays};
  if (const Kind* other = recognise(source);
      &kind == &kindOfSolids() &&
      (other != nullptr ? other->solids.ofInput != nullptr : extensionOf(source.path) == ".skf"))
    return solidOf(job, source, withPicking({}));
  if (source.arrays && !kind.takes(source))
    throw FileError(source.path, fmt::format("{} is compared with {}", kind.modelName, kind.sourceName));
  return source;
}

Options ModelFile::withPicking(Options options) const {
  if (!provenance) return options;
  addRecordedPicking(options, *provenance, kind.optionsFor(Command::Fit));
  for (const Kind* source : allKinds()) addRecordedPicking(options, *provenance, source->solids.options);
  return options;
}

const Kind::Parts* partsOf(const Path& path) {
  return aboutFile(path, [&] {
    const Container file = Container::open(path);
    const std::optional<Kind::Parts>& parts = kindOfModel(file).parts;
    return parts && file.hasType(0, parts->chunkType) ? &*parts : nullptr;
  });
}

std::vector<int> framesOfModel(const Container& file) {
  const std::optional<Kind::Frames>& frames = kindOfModel(file).frames;
  return frames ? frames->ofModel(file) : std::vector<int>();
}

void refuseToDropFrames(Job& job, const Path& output, const std::vector<int>& frames) {
  if (job.outputs().mayOverwrite() || !hasContent(output)) return;
  constexpr const char* kAdvice = "choose another name, or give --overwrite";
  if (InputFile file(output); isOfLaterVersion(file.read(0, std::min<uint64_t>(kFileHeaderBytes, file.size()))))
    throw FileError(output, fmt::format("a later Skewfield wrote it, so it may hold frames to lose; {}", kAdvice));
  std::vector<int> dropped;
  try {
    if (partsOf(output) == nullptr)
      std::ranges::set_difference(framesOfModel(Container::open(output)), frames, std::back_inserter(dropped));
  } catch (const Error&) {
    // No frame could be had from it anyway.
    return;
  }
  if (dropped.empty()) return;
  throw FileError(output, fmt::format("it holds frames {}, which would be lost; {}", framesText(dropped), kAdvice));
}

}  // namespace skewfield::api
