// Each command checks its files, then hands over to the kind of field that they hold.
#include "api/commands.hpp"

#include "api/answers.hpp"
#include "api/kinds.hpp"
#include "io/image/image_file.hpp"
#include "io/points/point_file.hpp"
#include "kinds/common/jobs/render.hpp"

namespace skewfield::api {
namespace {

/// Calls `use(kind, file, selection)` on the request's model, once its options are known to suit it.
template <typename Use>
auto withModelFile(const Request& request, Use use) {
  return aboutFile(request.input, [&] {
    const Container file = Container::open(request.input);
    const Kind& kind = kindOfModel(file);
    const Selection selection = kind.select != nullptr ? kind.select(request.options) : Selection();
    kind.reader.check(file, selection);
    if (request.command != Command::Info) kind.refuseOtherOptions(*request.command, request.options);
    return use(kind, file, selection);
  });
}

std::unique_ptr<Model> loadModel(const Request& request) {
  return withModelFile(request, [](const Kind& kind, const Container& file, const Selection& selection) {
    return kind.open(file, selection);
  });
}

/// Null unless the file is a part.
const Kind::Parts* partsOf(const Path& path) {
  return aboutFile(path, [&] {
    const Container file = Container::open(path);
    const std::optional<Kind::Parts>& parts = kindOfModel(file).parts;
    return parts && file.hasType(0, parts->chunkType) ? &*parts : nullptr;
  });
}

void checkModelName(const Path& model) {
  if (extensionOf(model) != ".skf") throw UsageError("{}: a model's name must end in .skf", model.string());
}

void fit(Job& job, const Request& request) {
  const auto asksForAPart = [&](const Kind* kind) { return kind->parts && request.options.has(kind->parts->option); };
  if (std::ranges::none_of(allKinds(), asksForAPart)) checkModelName(request.output);
  const Kind& kind = kindOfInput(request.input);
  checkOutput(request.output, request.input);
  kind.refuseOtherOptions(Command::Fit, request.options);
  aboutFile(request.input, [&] { kind.fit(job, request.input, request.output, request.options); });
}

void bake(Job& job, const Request& request) {
  const auto model = loadModel(request);
  checkOutput(request.output, request.input);
  aboutFile(request.input, [&] { model->bake(job, request.output, request.options); });
}

void render(Job& job, const Request& request) {
  const bool single = rendersOnePicture(request.options);
  if (single && !io::isWritableImage(request.output))
    throw UsageError("{}: a picture's name must end in .png, .exr or .npy", request.output);
  const auto model = loadModel(request);
  if (single) checkOutput(request.output, request.input);
  aboutFile(request.input, [&] { renderModel(job, *model, request.output, request.options); });
}

void query(Job& job, const Request& request) {
  if (!io::isPointFile(request.output))
    throw UsageError("{}: the answers' name must end in .npy or .csv", request.output);
  for (const std::string& input : {request.input, request.second}) checkOutput(request.output, input);
  const auto sampler = withModelFile(request, [&](const Kind& kind, const Container& file, const Selection& selection) {
    return kind.reader.sampler(file, selection, job.backend());
  });
  const bool rays = request.options.has(kRays);
  const io::PointList list = io::readPoints(request.second, rays ? io::Rows::rays() : io::Rows{sampler->axes()});
  const io::Table table = answersTo(list, *sampler, request.options);
  job.monitor().throwIfStopped();
  io::writeTable(request.output, table, list);
  job["points"] = list.rows();
  job["columns"] = table.columns;
  job.wrote(request.output,
            fmt::format("answers {1} {0} {2}", list.rows(), rays ? "for" : "at", rays ? "rays" : "points"));
}

void evaluate(Job& job, const Request& request) {
  const auto model = loadModel(request);
  const Path source = request.second;
  job.say("{} against {}", request.input, request.second);
  job["model"] = request.input;
  job["bytes"] = fileSize(request.input);
  if (const Kind* kind = recognise(source); kind == nullptr || !kind->takesFolders()) {
    requireContent(source);
    job.compareSizes(request.input, source);
  }
  aboutFile(request.input, [&] { model->compare(job, source, request.options); });
}

void info(Job& job, const Request& request) {
  const Path path = request.input;
  const Kind* kind = recognise(path);
  if (kind == nullptr || !kind->takesFolders()) {
    requireContent(path);
    job["bytes"] = fileSize(path);
    job.say("{}: {}", path.string(), sizeText(fileSize(path)));
  }
  aboutFile(path, [&] {
    if (kind != nullptr) return kind->describeInput(job, path, request.options);
    if (const Kind::Parts* parts = partsOf(path)) return parts->describe(job, Container::open(path));
    loadModel(request)->describe(job);
  });
}

void merge(Job& job, const Request& request) {
  const std::vector<Path> paths(request.parts.begin(), request.parts.end());
  checkModelName(request.output);
  for (const Path& path : paths) checkOutput(request.output, path);
  const Kind::Parts* parts = partsOf(paths.at(0));
  if (parts == nullptr) throw FileError(paths[0], "it is not a part; 'skewfield fit --shard' makes one");
  parts->merge(job, paths, request.output);
}

}  // namespace

Report runCommand(const Request& request) {
  static const std::map<Command, void (*)(Job&, const Request&)> kWork{
      {Command::Fit, fit},       {Command::Bake, bake}, {Command::Render, render}, {Command::Query, query},
      {Command::Eval, evaluate}, {Command::Info, info}, {Command::Merge, merge}};
  return runJob(request, [&](Job& job) { kWork.at(request.command.value())(job, request); });
}

}  // namespace skewfield::api
