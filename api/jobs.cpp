// Each job checks its options and files, then hands over to the kind of field that they hold.
#include "api/jobs.hpp"

#include "api/image_jobs.hpp"
#include "api/radiance_jobs.hpp"
#include "api/runtime/readers.hpp"
#include "api/sdf_jobs.hpp"
#include "api/sequence_jobs.hpp"
#include "api/volume_jobs.hpp"
#include "io/image/image_file.hpp"
#include "io/mesh/mesh_file.hpp"
#include "io/points/point_file.hpp"
#include "io/text/frame_pattern.hpp"
#include "kinds/image/model/image_file.hpp"
#include "kinds/radiance/model/radiance_file.hpp"
#include "kinds/sequence/model/sequence_file.hpp"

namespace skewfield::api {
namespace {

std::unique_ptr<Model> loadModel(const Path& path, const Selection& selection = {}) {
  return aboutFile(path, [&] {
    Container file = Container::open(path);
    readerOf(file).check(file, selection);
    if (file.is(0, kVolumeChunk)) return volumeModel(decodeVolumeFile(file), selection.grids);
    if (file.is(0, kSequenceChunk)) return sequenceModel(std::move(file), selection);
    if (file.is(0, kImageChunk)) return imageModel(std::move(file));
    return file.is(0, kRadianceChunk) ? radianceModel(file) : sdfModel(file);
  });
}

void checkModelName(const Path& model) {
  if (extensionOf(model) != ".skf") throw UsageError("{}: a model's name must end in .skf", model.string());
}

auto fitterFor(const Path& input) {
  if (io::isCapture(input)) return fitPhotos;
  if (io::isSequence(input)) return fitSequence;
  if (std::filesystem::is_directory(input))
    throw FileError(
        input,
        "it holds no .vdb files, no transforms.json and no COLMAP model; for photos alone, COLMAP finds the cameras");
  if (io::isVdb(input)) return fitVolumeFile;
  if (io::isReadableMesh(input)) return fitMesh;
  if (io::isReadableImage(input)) return fitImage;
  requireContent(input);
  throw FileError(
      input,
      fmt::format(
          "its name does not end in an extension that can be fitted ({}, .vdb, .nvdb, .json, .png, .jpg, .exr, .tif)",
          io::kReadableMeshes));
}

io::Table answer(const Sampler& sampler, std::span<const Vec3d> points, bool gradient) {
  io::Table table{sampler.channels()};
  const size_t width = table.columns.size();
  std::vector<double> values(points.size() * width);
  std::vector<Vec3d> gradients(gradient ? points.size() : 0);
  sampler.sample(points, values, gradients);
  if (!gradient) return {table.columns, std::move(values)};
  table.columns.insert(table.columns.end(), {"gradient_x", "gradient_y", "gradient_z"});
  for (size_t at = 0; at < points.size(); ++at) {
    table.numbers.insert(table.numbers.end(), &values[at * width], &values[at * width] + width);
    table.numbers.insert(table.numbers.end(), {gradients[at].x, gradients[at].y, gradients[at].z});
  }
  return table;
}

}  // namespace

Report fit(const Path& input, const Path& model, const FitOptions& options, const Context& context) {
  return Job::run(context, [&](Job& job) {
    checkOptions(options);
    if (!options.shard) checkModelName(model);
    const auto fitter = fitterFor(input);
    checkOutput(model, input);
    aboutFile(input, [&] { fitter(job, input, model, options); });
  });
}

Report bake(const Path& model, const Path& output, const BakeOptions& options, const Context& context) {
  return Job::run(context, [&](Job& job) {
    checkOptions(options);
    const auto loaded = loadModel(model, {options.grids});
    checkOutput(output, model);
    aboutFile(model, [&] { loaded->bake(job, output, options); });
  });
}

Report render(const Path& model, const Path& output, const RenderOptions& options, const Context& context) {
  return Job::run(context, [&](Job& job) {
    checkOptions(options);
    const bool single = options.cameras.empty() && !options.turntable;
    if (single && !io::isWritableImage(output))
      throw UsageError("{}: a picture's name must end in .png or .exr", output.string());
    const auto loaded = loadModel(model, {options.grids, options.frame});
    if (single) checkOutput(output, model);
    aboutFile(model, [&] { renderModel(job, *loaded, output, options); });
  });
}

Report query(const Path& model, const Path& points, const Path& output, const QueryOptions& options,
             const Context& context) {
  return Job::run(context, [&](Job& job) {
    if (!io::isPointFile(output)) throw UsageError("{}: the answers' name must end in .npy or .csv", output.string());
    for (const Path& input : {model, points}) checkOutput(output, input);
    const auto sampler = aboutFile(model, [&] {
      return openSampler(Container::open(model), {options.grids, options.frame}, job.backend());
    });
    const io::PointList list = io::readPoints(points);
    const io::Table table = answer(*sampler, list.points, options.gradient);
    job.monitor().throwIfStopped();
    io::writeTable(output, table, list);
    job["points"] = list.points.size();
    job["columns"] = table.columns;
    job.wrote(output, fmt::format("answers at {} points", list.points.size()));
  });
}

Report evaluate(const Path& model, const Path& source, const EvaluateOptions& options, const Context& context) {
  return Job::run(context, [&](Job& job) {
    checkOptions(options);
    const auto loaded = loadModel(model);
    job.say("{} against {}", model.string(), source.string());
    job["bytes"] = std::filesystem::file_size(model);
    if (!io::isCapture(source) && !io::isSequence(source)) {
      requireContent(source);
      job.compareSizes(model, source);
    }
    aboutFile(model, [&] { loaded->compare(job, source, options); });
  });
}

Report merge(const std::vector<Path>& parts, const Path& model, const Context& context) {
  return Job::run(context, [&](Job& job) {
    checkModelName(model);
    for (const Path& part : parts) checkOutput(model, part);
    mergeParts(job, parts, model);
  });
}

Report info(const Path& file, const InfoOptions& options, const Context& context) {
  return Job::run(context, [&](Job& job) {
    if (io::isCapture(file)) return describeCapture(job, file, options.images);
    if (io::isSequence(file)) return aboutFile(file, [&] { describeFrameFiles(job, file); });
    requireContent(file);
    job["bytes"] = std::filesystem::file_size(file);
    job.say("{}: {}", file.string(), sizeText(std::filesystem::file_size(file)));
    if (io::isReadableMesh(file)) return describeMesh(job, file);
    if (io::isVdb(file)) return reportGrids(job, io::readVolume(file, job.monitor()));
    if (io::isReadableImage(file)) return describeImage(job, io::ImageReader(file).format());
    aboutFile(file, [&] {
      const Container container = Container::open(file);
      container.is(0, kPartChunk) ? describePart(job, container) : loadModel(file)->describe(job);
    });
  });
}

std::string_view version() { return SKEWFIELD_VERSION; }

}  // namespace skewfield::api
