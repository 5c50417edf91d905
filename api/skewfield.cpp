// Each job checks its options and files, then hands over to the kind of field that they hold.
#include "api/skewfield.hpp"

#include <set>

#include "api/sdf_jobs.hpp"
#include "api/volume_jobs.hpp"
#include "core/view/film.hpp"
#include "io/image/camera_file.hpp"
#include "io/image/image_file.hpp"
#include "io/mesh/mesh_file.hpp"

namespace skewfield::api {
namespace {

std::unique_ptr<Model> loadModel(const Path& path, const std::vector<std::string>& grids = {}) {
  return io::aboutFile(path, [&] {
    const std::string bytes = io::readFile(path);
    if (std::optional<io::VolumeFile> volume = io::decodeVolumeFile(bytes))
      return volumeModel(std::move(*volume), grids);
    if (!grids.empty()) throw UsageError("--grid applies to volumes, and {} is a distance field", path.string());
    return decodeSdfModel(bytes);
  });
}

[[noreturn]] void refuseInput(const Path& path) {
  io::requireContent(path);
  throw io::FileError(path, fmt::format("its name does not end in an extension that can be fitted ({}, .vdb, .nvdb)",
                                        io::kReadableMeshes));
}

void renderViews(Job& job, const Model& model, const Path& cameras, const Path& folder) {
  const std::vector<io::View> views = io::aboutFile(cameras, [&] {
    return io::parseCameras(io::readFile(cameras),
                            [&](const Path& photo) { return io::imageSize(cameras.parent_path() / photo); });
  });
  const auto outputOf = [&](const io::View& view) { return folder / view.photo.stem().concat(".png"); };
  std::set<Path> outputs;
  for (const io::View& view : views) {
    if (!outputs.insert(outputOf(view)).second) {
      throw io::FileError(cameras,
                          fmt::format("two of its views would both be written to {}", outputOf(view).string()));
    }
    io::checkOutput(outputOf(view), cameras.parent_path() / view.photo);
  }
  for (const io::View& view : views) io::writePicture(outputOf(view), model.render(job, view.camera));
  job["output"] = folder.string();
  job["views"] = views.size();
  job.say("Wrote {} views to {} in {:.1f} s", views.size(), folder.string(), job.seconds());
}

}  // namespace

Report fit(const Path& input, const Path& model, const FitOptions& options, const Context& context) {
  return Job::run(context, [&](Job& job) {
    checkFitOptions(options);
    if (io::extensionOf(model) != ".skf") throw UsageError("{}: a model's name must end in .skf", model.string());
    if (!io::isReadableMesh(input) && !io::isVdb(input)) refuseInput(input);
    io::checkOutput(model, input);
    io::aboutFile(input, [&] { (io::isVdb(input) ? fitVolumeFile : fitMesh)(job, input, model, options); });
  });
}

Report bake(const Path& model, const Path& output, const BakeOptions& options, const Context& context) {
  return Job::run(context, [&](Job& job) {
    checkBakeOptions(options);
    const auto loaded = loadModel(model, options.grids);
    io::checkOutput(output, model);
    io::aboutFile(model, [&] { loaded->bake(job, output, options); });
  });
}

Report render(const Path& model, const Path& output, const RenderOptions& options, const Context& context) {
  return Job::run(context, [&](Job& job) {
    if (!options.cameras.empty()) return renderViews(job, *loadModel(model, options.grids), options.cameras, output);
    requireRange<int>(options.width, "--width", 1, kLargestPictureSide);
    requireRange<int>(options.height, "--height", 1, kLargestPictureSide);
    requireRange<double>(options.azimuth, "--azimuth", -3600, 3600);
    requireRange<double>(options.elevation, "--elevation", -90, 90);
    if (!io::isWritableImage(output))
      throw UsageError("{}: a picture's name must end in .png or .exr", output.string());
    const auto loaded = loadModel(model, options.grids);
    io::checkOutput(output, model);
    const Viewpoint viewpoint{options.azimuth, options.elevation, options.zUp};
    Picture picture = loaded->render(job, framingCamera(io::aboutFile(model, [&] { return loaded->outline(job); }),
                                                        viewpoint, options.width, options.height));
    addBackdrop(picture);
    io::writePicture(output, picture);
    job.wrote(output, fmt::format("{} by {} pixels", picture.width, picture.height));
  });
}

Report query(const Path& model, const Path& points, const Path& output, const QueryOptions& options,
             const Context& context) {
  return Job::run(context, [&](Job& job) {
    if (!io::isPointFile(output)) throw UsageError("{}: the answers' name must end in .npy or .csv", output.string());
    for (const Path& input : {model, points}) io::checkOutput(output, input);
    const auto loaded = loadModel(model, options.grids);
    const io::PointList list = io::readPoints(points);
    const io::Table table = io::aboutFile(model, [&] { return loaded->query(job, list.points, options); });
    job.monitor().throwIfStopped();
    io::writeTable(output, table, list);
    job["points"] = list.points.size();
    job["columns"] = table.columns;
    job.wrote(output, fmt::format("answers at {} points", list.points.size()));
  });
}

Report evaluate(const Path& model, const Path& source, const Context& context) {
  return Job::run(context, [&](Job& job) {
    const auto loaded = loadModel(model);
    io::requireContent(source);
    job.say("{} against {}", model.string(), source.string());
    job.compareSizes(model, source);
    loaded->compare(job, source);
  });
}

Report info(const Path& file, const Context& context) {
  return Job::run(context, [&](Job& job) {
    io::requireContent(file);
    job["bytes"] = std::filesystem::file_size(file);
    job.say("{}: {}", file.string(), sizeText(std::filesystem::file_size(file)));
    if (io::isReadableMesh(file)) return describeMesh(job, file);
    if (io::isVdb(file)) return reportGrids(job, io::readVolume(file, job.monitor()));
    io::aboutFile(file, [&] { loadModel(file)->describe(job); });
  });
}

std::string_view version() { return SKEWFIELD_VERSION; }

}  // namespace skewfield::api
