// Each command checks its files, then hands over to the kind of field that they hold.
#include "api/commands.hpp"

#include "api/answers.hpp"
#include "api/batch.hpp"
#include "api/kinds.hpp"
#include "api/model_file.hpp"
#include "api/solid_source.hpp"
#include "api/verify.hpp"
#include "core/base/frame_runs.hpp"
#include "jobs/bake_cache.hpp"
#include "jobs/recipe.hpp"
#include "jobs/render.hpp"
#include "jobs/usd_bake.hpp"
#include "runtime/open_file.hpp"

namespace skewfield::api {
namespace {

void checkModelName(const Path& model) {
  if (extensionOf(model) != ".skf") throw UsageError("{}: a model's name must end in .skf", model.string());
}

/// New frames get the target of those that they join, unless the options give one.
Options withRecordedTarget(const Request& request, const Kind& kind) {
  Options options = request.options;
  if (boundsTheError(options) || !hasContent(request.output)) return options;
  const auto recorded = aboutFile(request.output, [&] { return readProvenance(Container::open(request.output)); });
  if (recorded) addRecordedBounds(options, *recorded, kind.allOptionsFor(Command::Fit));
  return options;
}

/// `picking` are the options that say which solid the source gives.
Result fitSolid(Job& job, const Request& request, const Source& source, const OptionList& picking) {
  const Kind& kind = kindOfSolids();
  const Options options = request.options.without(picking);
  kind.refuseOtherOptions(Command::Fit, options);
  const std::vector<Path> files = filesOf(source);
  for (const Path& file : files) job.outputs().protect(file);
  ModelOutput output(job, request.output, options);
  refuseToDropFrames(job, request.output, {});
  output.recordSources(files);
  output.recordPicking(request.options);
  const Source solid = solidOf(job, source, request.options);
  // A failure of a step is no one operand's.
  if (holds<Recipe>(source)) return kind.fit(job, solid, output, options);
  return aboutFile(source.path, [&] { return kind.fit(job, solid, output, options); });
}

Result combine(Job& job, const Request& request) {
  checkModelName(request.output);
  const Source recipe =
      recipeOf({request.input}, request.options, [](const std::string& word) { return Source{word}; });
  return fitSolid(job, request, recipe, stepOptions());
}

Result fit(Job& job, const Request& request) {
  const auto asksForAPart = [&](const Kind* kind) { return kind->parts && request.options.has(kind->parts->option); };
  const bool part = std::ranges::any_of(allKinds(), asksForAPart);
  if (!part && !request.output.empty()) checkModelName(request.output);
  const Source source{request.input, request.arrays};
  if (const std::optional<OptionList> picking = optionsOfSolid(source, request.options))
    return fitSolid(job, request, source, *picking);
  const Kind& kind = kindOfInput(source);
  if (kind.takesFolders() && request.output.empty())
    throw UsageError("{} keeps its unfinished work beside its model, so that needs a path", kind.sourceName);
  kind.refuseOtherOptions(Command::Fit, request.options);
  const bool updates = kind.frames && request.options.has(kind.frames->update);
  const Options options = updates ? withRecordedTarget(request, kind) : request.options;
  ModelOutput output(job, request.output, options);
  return aboutFile(request.input, [&] {
    std::vector<int> frames;
    if (kind.frames && !part) {
      for (const auto& [number, file] : kind.frames->ofInput(request.input, options)) frames.push_back(number);
    }
    if (!updates) refuseToDropFrames(job, request.output, frames);
    if (!kind.takesFolders() && !source.arrays) output.recordSources(std::vector<Path>{request.input});
    return kind.fit(job, source, output, options);
  });
}

Result bake(Job& job, const Request& request) {
  const ModelFile file(job, request);
  const auto model = file.load();
  const AnyOption* range = file.kind.frames ? &file.kind.frames->range : nullptr;
  Result result = aboutFile(request.input, [&] {
    if (io::isUsdStage(request.output))
      return bakeUsdStage(job, *model, request.model ? Path() : file.path, range, request.output, request.options);
    refuseStageOptions(request.options);
    if (range == nullptr) job.outputs().claim(request.output);
    return model->bake(job, request.output, request.options);
  });
  if (!file.damage.empty() && (range == nullptr || !request.options.has(*range)))
    throw FileError(request.input, file.damage + ", though all of it was baked");
  return result;
}

Result cache(Job& job, const Request& request) {
  if (request.model) throw UsageError("the cache knows a model by its path, so it needs one");
  return cachedBake(job, request.input, request.options, [&](const Path& output) {
    Request baking{.command = Command::Bake, .input = request.input, .output = output.string()};
    if (const auto resolution = request.options[kResolution])
      baking.options.add(kResolution, std::to_string(*resolution));
    const ModelFile file(job, baking);
    const std::vector<int> frames = aboutFile(file.path, [&] { return framesOfModel(file.file); });
    const std::optional<int> frame = request.options[kCachedFrame];
    if (frame.has_value() == frames.empty())
      throw UsageError("{}: {}", file.path.string(), frame ? "it has no frames, so give no --frame" : "give a --frame");
    if (frame && !std::ranges::binary_search(frames, *frame))
      throw FileError(file.path, fmt::format("it has no frame {}, only {}", *frame, framesText(frames)));
    if (frame) baking.options.add(file.kind.frames.value().range, fmt::format("{0}-{0}", *frame));
    return aboutFile(file.path, [&] { return file.load()->bake(job, output, baking.options); });
  });
}

Result render(Job& job, const Request& request) {
  const ModelFile file(job, request);
  const auto model = file.load();
  const Caption caption{file.path.filename().string(), std::string(file.kind.modelName), file.file.whole().size(),
                        file.provenance ? file.provenance->error : ModelError()};
  return aboutFile(request.input, [&] { return renderModel(job, *model, caption, request.output, request.options); });
}

Result query(Job& job, const Request& request) {
  if (!io::isPointFile(request.output))
    throw UsageError("{}: the answers' name must end in .npy or .csv", request.output);
  const ModelFile file(job, request);
  job.outputs().claim(request.output);
  const auto sampler = aboutFile(
      file.path, [&] { return OpenFile(file.kind.reader, file.file, job.backend(), nullptr).sampler(file.selection); });
  const bool rays = request.options.has(kRays);
  const io::PointList list = io::readPoints(request.second, rays ? io::Rows::rays() : io::Rows{sampler->axes()});
  const io::Table table = answersTo(list, *sampler, request.options);
  job.monitor().throwIfStopped();
  io::writeTable(request.output, table, list);
  const std::string what =
      fmt::format("answers {1} {0} {2}", list.rows(), rays ? "for" : "at", rays ? "rays" : "points");
  return {.written = Written{.path = request.output, .what = what, .points = list.rows(), .columns = table.columns}};
}

Result evaluate(Job& job, const Request& request) {
  const ModelFile file(job, request);
  const auto model = file.load();
  const Source source = file.sourceOf(job, request);
  claimPicture(job, request.options);
  if (const Kind* kind = recognise(source); !source.arrays && (kind == nullptr || !kind->takesFolders()))
    requireContent(source.path);
  Result result =
      aboutFile(file.path, [&] { return model->compare(job, file.path, source, file.withPicking(request.options)); });
  result.bytes = file.file.whole().size();
  return result;
}

Result info(Job& job, const Request& request) {
  const Path path = request.input;
  return aboutFile(path, [&]() -> Result {
    if (const Kind* kind = request.model ? nullptr : recognise({path})) {
      if (!kind->takesFolders()) requireContent(path);
      Result result = kind->describeInput(job, path, request.options);
      if (!kind->takesFolders()) result.bytes = fileSize(path);
      return result;
    }
    if (const Kind::Parts* parts = request.model ? nullptr : partsOf(path))
      return {.contents = parts->describe(Container::open(path)), .bytes = fileSize(path)};
    const ModelFile file(job, request);
    return {.contents = file.load()->describe(job), .bytes = file.file.whole().size(), .provenance = file.provenance};
  });
}

Result merge(Job& job, const Request& request) {
  const std::vector<Path> paths(request.more.begin(), request.more.end());
  checkModelName(request.output);
  for (const Path& path : paths) job.outputs().protect(path);
  ModelOutput output(job, request.output, request.options);
  const Kind::Parts* parts = partsOf(paths.at(0));
  if (parts == nullptr) throw FileError(paths[0], "it is not a part; 'skewfield fit --shard' makes one");
  refuseToDropFrames(job, request.output,
                     aboutFile(paths[0], [&] { return framesOfModel(Container::open(paths[0])); }));
  return parts->merge(job, paths, output);
}

}  // namespace

Result runCommand(const Request& request) {
  if (isBatch(request)) return fitEach(request);
  static const std::map<Command, Result (*)(Job&, const Request&)> kWork{
      {Command::Fit, fit},       {Command::Bake, bake},      {Command::Render, render}, {Command::Query, query},
      {Command::Eval, evaluate}, {Command::Info, info},      {Command::Merge, merge},   {Command::Verify, verify},
      {Command::Cache, cache},   {Command::Combine, combine}};
  return runJob(request, [&](Job& job) {
    for (const std::string& input : {request.input, request.second}) job.outputs().protect(input);
    Result result = kWork.at(request.command.value())(job, request);
    result.command = request.command.value();
    if (result.input.empty()) result.input = request.input;
    result.source = request.second;
    return result;
  });
}

void saveModel(const Container& model, const Path& output, bool overwrite) {
  constexpr uint64_t kBytesPerCopy = 1 << 22;
  runJob({}, [&](Job& job) {
    checkModelName(output);
    if (overwrite) job.outputs().allowOverwrite();
    job.outputs().claim(output);
    refuseToDropFrames(job, output, framesOfModel(model));
    const Payload& from = model.whole();
    AtomicFile to(output);
    while (to.size() < from.size()) to.write(from.read(to.size(), std::min(kBytesPerCopy, from.size() - to.size())));
    to.commit();
    return Result();
  });
}

}  // namespace skewfield::api
