#include "jobs/render.hpp"

#include <numbers>
#include <set>

#include "core/view/film.hpp"
#include "io/camera/capture.hpp"
#include "io/image/image_file.hpp"
#include "io/image/movie_writer.hpp"
#include "io/text/frame_pattern.hpp"

namespace skewfield {
namespace {

const Option<int> kWidth{"--width", parse::integer("PIXELS", 1, kLargestPictureSide),
                         "The picture's width (default: 960)"};
const Option<int> kHeight{"--height", parse::integer("PIXELS", 1, kLargestPictureSide),
                          "The picture's height (default: 720)"};
const Option<double> kAzimuth{"--azimuth", parse::real("DEGREES", -3600, 3600), "Around from the front"};
const Option<double> kElevation{"--elevation", parse::real("DEGREES", -90, 90), "Above the horizon"};
const Option<int> kTurntable{"--turntable", parse::integer("N", 1, 9999), "Render this many views all round"};
const Option<Path> kCameras{"--cameras", parse::path("FILE"),
                            "Render each view of a transforms.json or a COLMAP model"};

/// A movie of a model that has no frames goes once round it, in this many.
constexpr int kDefaultTurntable = 96;
constexpr int kDefaultWidth = 960;
constexpr int kDefaultHeight = 720;
/// Enough for the point nearest to all the views' axes to settle.
constexpr int kAimingRounds = 20;

OptionList framingOptions() { return {&kWidth, &kHeight, &kAzimuth, &kElevation, &kTurntable, &kZUp}; }

Viewpoint viewpointFor(const Model& model, const Options& options) {
  Viewpoint viewpoint = model.viewpoint();
  if (const auto zUp = options[kZUp]) viewpoint = *zUp ? Viewpoint{.up = {0, 0, 1}, .front = {0, -1, 0}} : Viewpoint{};
  viewpoint.azimuth = options[kAzimuth].value_or(viewpoint.azimuth);
  viewpoint.elevation = options[kElevation].value_or(viewpoint.elevation);
  return viewpoint;
}

struct Shot {
  Path path;  ///< unless it goes into a movie
  Camera camera;
  std::optional<int> frame;
};

/// A numbered picture, by the output's pattern or else in its folder.
Path pathOfShot(const Path& output, int number) {
  const std::optional<io::FramePattern> pattern =
      io::isWritableImage(output) ? io::FramePattern::parse(output) : std::nullopt;
  return pattern ? pattern->path(number) : output / fmt::format("{:04}.png", number);
}

Result writeShots(Job& job, const Model& model, const Path& output, const std::vector<Shot>& shots,
                  const Options& options) {
  std::optional<io::MovieWriter> movie;
  if (io::isMovieFile(output)) {
    job.outputs().claim(output);
    movie.emplace(output, options[kFps].value_or(kDefaultFps), job.monitor());
  } else {
    std::vector<Path> paths(shots.size());
    std::ranges::transform(shots, paths.begin(), &Shot::path);
    job.outputs().claim(paths.at(0), paths);
  }
  for (const auto& [path, camera, frame] : shots) {
    Picture picture = frame ? model.renderFrame(job, camera, *frame) : model.render(job, camera);
    if (!options.has(kCameras)) addBackdrop(picture);
    movie ? movie->add(picture) : void(io::writePicture(path, picture));
  }
  if (!movie) return {.written = Written{.path = output, .bytes = 0, .views = shots.size()}};
  movie->commit();
  return {.written = Written{.path = output, .views = shots.size()}};
}

std::vector<Shot> shotsOfCameras(Job& job, const Path& folder, const Options& options) {
  io::Capture capture =
      io::readCapture(*options[kCameras], options[kImages].value_or(Path()), io::Split::Test, job.monitor());
  if (std::ranges::any_of(capture.shots, [](const io::Capture::Shot& shot) { return shot.view.camera.width == 0; }))
    capture.shots = capture.photographed(job.monitor());
  std::vector<Shot> views;
  std::set<Path> outputs;
  for (const io::Capture::Shot& shot : capture.shots) {
    const io::View& view = shot.view;
    const Path output = folder / Path(shot.name).replace_extension(".png");
    const auto side = [&](int pixels) {
      return std::max(1, static_cast<int>(std::lround(pixels / options[kDownscale].value_or(1))));
    };
    const Camera camera = view.camera.resized(side(view.camera.width), side(view.camera.height));
    if (std::max(camera.width, camera.height) > kLargestPictureSide)
      throw FileError(capture.source,
                      fmt::format("a view is {} by {} pixels, past the limit of {} a side; use --downscale",
                                  camera.width, camera.height, kLargestPictureSide));
    if (!outputs.insert(output).second)
      throw FileError(capture.source, fmt::format("two of its views would both be written to {}", output.string()));
    requireDistinct(output, shot.file);
    views.push_back({output, camera});
  }
  return views;
}

std::vector<Shot> turntableOf(Job& job, const Model& model, const Path& folder, const Options& options, int count) {
  const auto [width, height] = pictureSize(options);
  const Viewpoint start = viewpointFor(model, options);
  std::vector<Shot> views;
  for (int index = 0; index < count; ++index) {
    const double turn = static_cast<double>(index) / count;
    Viewpoint viewpoint = start;
    // Photos from one side say nothing of the back, so there the camera swings to and fro.
    viewpoint.azimuth += model.sweep() < 180 ? model.sweep() * std::sin(2 * std::numbers::pi * turn) : 360 * turn;
    views.push_back({pathOfShot(folder, index + 1), model.frame(job, viewpoint, width, height)});
  }
  // Each view was framed for itself; one aim and distance for all keeps the model still.
  Vec3d centre;
  for (const auto& [path, camera, frame] : views) centre += camera.position / count;
  for (int round = 0; round < kAimingRounds && count > 2; ++round) {
    Vec3d sum;
    for (const auto& [path, camera, frame] : views)
      sum += camera.position + camera.forward * dot(centre - camera.position, camera.forward);
    centre = sum / count;
  }
  double distance = 0;
  for (const auto& [path, camera, frame] : views) distance = std::max(distance, length(centre - camera.position));
  for (auto& [path, camera, frame] : views)
    camera.position = count > 2 && model.sweep() >= 180 ? centre - camera.forward * distance : camera.position;
  return views;
}

Camera usualCamera(Job& job, const Model& model, const Options& options) {
  const auto [width, height] = pictureSize(options);
  return model.frame(job, viewpointFor(model, options), width, height);
}

void checkOutput(const Path& output, const Options& options) {
  const bool page = isPageFile(output), movie = io::isMovieFile(output);
  if (options.has(kFps) && !movie) throw UsageError("--fps applies to .mp4");
  if (options.has(kMaxSize) && !page) throw UsageError("--max-size applies to .html");
  if (options.has(kCameras) && (page || movie)) throw UsageError("--cameras writes a folder of pictures");
  if (options.has(kTurntable) && page) throw UsageError("--turntable does not apply to a page, which turns by itself");
  if ((options.has(kCameras) || options.has(kTurntable)) && output.empty())
    throw UsageError("several pictures need the path of a folder");
}

Result renderOnePicture(Job& job, const Model& model, const Playback& playback, const Path& output,
                        const Options& options) {
  if (!output.empty() && !io::isWritableImage(output))
    throw UsageError("{}: a picture's name must end in .png, .exr or .npy; or else in .mp4 or .html", output.string());
  if (playback.chosen && playback.frames.size() > 1)
    throw UsageError("several frames need a .mp4, or numbered pictures such as 'smoke_####.png'");
  job.outputs().claim(output);
  if (!playback.chosen) return model.writePicture(job, output, options);
  Picture picture = model.renderFrame(job, usualCamera(job, model, options), playback.frames[0]);
  addBackdrop(picture);
  return writePictureTo(output, picture);
}

}  // namespace

OptionList renderOptions() {
  OptionList options = framingOptions();
  options.insert(options.end(), {&kCameras, &kImages, &kDownscale, &kFps, &kMaxSize, &kOverwrite});
  return options;
}

void checkRenderOptions(const Options& options) {
  if (!options.has(kCameras) && (options.has(kDownscale) || options.has(kImages)))
    throw UsageError("--downscale and --images go with --cameras");
  for (const AnyOption* framing : framingOptions()) {
    if (options.has(kCameras) && options.has(*framing)) throw UsageError("--cameras excludes {}", framing->flag);
  }
}

void claimPicture(Job& job, const Options& options) {
  const std::optional<Path> path = options[kPicture];
  if (!path) return;
  if (!io::isWritableImage(*path))
    throw UsageError("{}: a picture's name must end in .png, .exr or .npy", path->string());
  job.outputs().claim(*path);
}

std::array<int, 2> pictureSize(const Options& options) {
  return {options[kWidth].value_or(kDefaultWidth), options[kHeight].value_or(kDefaultHeight)};
}

Result writePictureTo(const Path& path, const Picture& picture) {
  io::Array array = io::writePicture(path, picture);
  return {.written = Written{path, fmt::format("{} by {} pixels", picture.width, picture.height)},
          .array = std::move(array)};
}

Result Model::writePicture(Job& job, const Path& output, const Options& options) const {
  Picture picture = render(job, usualCamera(job, *this, options));
  addBackdrop(picture);
  return writePictureTo(output, picture);
}

Scene Model::scene(Job& /*job*/, const Options& /*options*/, const SceneLimits& /*limits*/) const {
  throw UsageError("a page shows only a model that lies in space");
}

Result renderModel(Job& job, const Model& model, const Caption& caption, const Path& output, const Options& options) {
  checkOutput(output, options);
  if (isPageFile(output)) {
    job.outputs().claim(output);
    return writePage(job, model, caption, usualCamera(job, model, options), viewpointFor(model, options), output,
                     options);
  }
  const Playback playback = model.playback(options);
  const bool movie = io::isMovieFile(output);
  std::vector<Shot> shots;
  if (options.has(kCameras)) {
    shots = shotsOfCameras(job, output, options);
  } else if (options.has(kTurntable) || (movie && playback.frames.empty())) {
    shots = turntableOf(job, model, output, options, options[kTurntable].value_or(kDefaultTurntable));
  } else if (movie || (!playback.frames.empty() && io::isWritableImage(output) && io::FramePattern::parse(output))) {
    const Camera camera = usualCamera(job, model, options);
    for (const int frame : playback.frames) shots.push_back({pathOfShot(output, frame), camera, frame});
  } else {
    return renderOnePicture(job, model, playback, output, options);
  }
  // Frames that were asked for play, again and again, while the camera moves.
  for (size_t shot = 0; shot < shots.size() && playback.chosen; ++shot)
    shots[shot].frame = playback.frames[shot % playback.frames.size()];
  return writeShots(job, model, output, shots, options);
}

}  // namespace skewfield
