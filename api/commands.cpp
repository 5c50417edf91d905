// Each command checks its files, then hands over to the kind of field that they hold.
#include "api/commands.hpp"

#include "api/answers.hpp"
#include "api/kinds.hpp"
#include "api/model_file.hpp"
#include "api/verify.hpp"
#include "io/image/image_file.hpp"
#include "io/points/point_file.hpp"
#include "jobs/provenance_report.hpp"
#include "jobs/render.hpp"
#include "runtime/open_file.hpp"

namespace skewfield::api {
namespace {

void checkModelName(const Path& model) {
  if (extensionOf(model) != ".skf") throw UsageError("{}: a model's name must end in .skf", model.string());
}

void fit(Job& job, const Request& request) {
  const auto asksForAPart = [&](const Kind* kind) { return kind->parts && request.options.has(kind->parts->option); };
  const bool part = std::ranges::any_of(allKinds(), asksForAPart);
  if (!part) checkModelName(request.output);
  const Kind& kind = kindOfInput(request.input);
  kind.refuseOtherOptions(Command::Fit, request.options);
  ModelOutput output(job, request.output, request.options);
  aboutFile(request.input, [&] {
    std::vector<int> frames;
    if (kind.frames && !part) {
      for (const auto& [number, file] : kind.frames->ofInput(request.input, request.options)) frames.push_back(number);
    }
    refuseToDropFrames(job, request.output, frames);
    if (!kind.takesFolders()) output.recordSources(std::vector<Path>{request.input});
    kind.fit(job, request.input, output, request.options);
  });
}

void bake(Job& job, const Request& request) {
  const ModelFile file(job, request);
  const auto model = file.load();
  if (!file.kind.frames) job.outputs().claim(request.output);
  aboutFile(request.input, [&] { model->bake(job, request.output, request.options); });
  if (!file.damage.empty() && !(file.kind.frames && request.options.has(file.kind.frames->range)))
    throw FileError(request.input, file.damage + ", though all of it was baked");
}

void render(Job& job, const Request& request) {
  const bool single = rendersOnePicture(request.options);
  if (single && !io::isWritableImage(request.output))
    throw UsageError("{}: a picture's name must end in .png, .exr or .npy", request.output);
  const auto model = ModelFile(job, request).load();
  if (single) job.outputs().claim(request.output);
  aboutFile(request.input, [&] { renderModel(job, *model, request.output, request.options); });
}

void query(Job& job, const Request& request) {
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
  job["points"] = list.rows();
  job["columns"] = table.columns;
  job.wrote(request.output,
            fmt::format("answers {1} {0} {2}", list.rows(), rays ? "for" : "at", rays ? "rays" : "points"));
}

void evaluate(Job& job, const Request& request) {
  const ModelFile file(job, request);
  const auto model = file.load();
  const Path source = request.second;
  claimPicture(job, request.options);
  job.say("{} against {}", request.input, request.second);
  job["model"] = request.input;
  job["bytes"] = fileSize(request.input);
  if (const Kind* kind = recognise(source); kind == nullptr || !kind->takesFolders()) {
    requireContent(source);
    // A model with grids may have only some of its source's, and says itself how many bytes those are.
    if (file.kind.reader.parts == nullptr) job.compareSizes(fileSize(request.input), fileSize(source));
  }
  aboutFile(request.input, [&] { model->compare(job, request.input, source, request.options); });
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
    const ModelFile file(job, request);
    file.load()->describe(job);
    if (file.provenance) reportProvenance(job, *file.provenance);
  });
}

void merge(Job& job, const Request& request) {
  const std::vector<Path> paths(request.parts.begin(), request.parts.end());
  checkModelName(request.output);
  for (const Path& path : paths) job.outputs().protect(path);
  ModelOutput output(job, request.output, request.options);
  const Kind::Parts* parts = partsOf(paths.at(0));
  if (parts == nullptr) throw FileError(paths[0], "it is not a part; 'skewfield fit --shard' makes one");
  refuseToDropFrames(job, request.output, framesOfModel(paths[0]));
  parts->merge(job, paths, output);
}

}  // namespace

Report runCommand(const Request& request) {
  static const std::map<Command, void (*)(Job&, const Request&)> kWork{
      {Command::Fit, fit},       {Command::Bake, bake}, {Command::Render, render}, {Command::Query, query},
      {Command::Eval, evaluate}, {Command::Info, info}, {Command::Merge, merge},   {Command::Verify, verify}};
  return runJob(request, [&](Job& job) {
    for (const std::string& input : {request.input, request.second}) job.outputs().protect(input);
    kWork.at(request.command.value())(job, request);
  });
}

void saveModel(const Path& model, const Path& output, bool overwrite) {
  constexpr uint64_t kBytesPerCopy = 1 << 22;
  runJob({}, [&](Job& job) {
    checkModelName(output);
    if (overwrite) job.outputs().allowOverwrite();
    job.outputs().claim(output);
    const std::vector<int> frames = framesOfModel(model);
    refuseToDropFrames(job, output, partsOf(model) == nullptr ? frames : std::vector<int>());
    const InputFile from(model);
    AtomicFile to(output);
    while (to.size() < from.size()) to.write(from.read(to.size(), kBytesPerCopy));
    to.commit();
  });
}

}  // namespace skewfield::api
