#include "jobs/render.hpp"

#include <numbers>
#include <set>

#include "core/view/film.hpp"
#include "io/camera/capture.hpp"
#include "io/image/image_file.hpp"

namespace skewfield {
namespace {

const Option<int> kWidth{"--width", parse::integer("PIXELS", 1, kLargestPictureSide),
                         "The picture's width (default: 960)"};
const Option<int> kHeight{"--height", parse::integer("PIXELS", 1, kLargestPictureSide),
                          "The picture's height (default: 720)"};
const Option<double> kAzimuth{"--azimuth", parse::real("DEGREES", -3600, 3600), "Around from the front"};
const Option<double> kElevation{"--elevation", parse::real("DEGREES", -90, 90), "Above the horizon"};
const Option<int> kTurntable{"--turntable", parse::integer("N", 1, 9999), "Render this many views all round"};
const Option<bool> kZUp{"--up", parse::choice<bool>({{"y", false}, {"z", true}}),
                        "The axis that points up (default: y, or as in the photos)"};
const Option<Path> kCameras{"--cameras", parse::path("FILE"),
                            "Render each view of a transforms.json or a COLMAP model"};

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

Result writeViews(Job& job, const Model& model, const Path& folder, const std::vector<std::pair<Path, Camera>>& views,
                  bool backdrop) {
  std::vector<Path> paths;
  paths.reserve(views.size());
  for (const auto& [path, camera] : views) paths.push_back(path);
  job.outputs().claim(paths.at(0), paths);
  for (const auto& [path, camera] : views) {
    Picture picture = model.render(job, camera);
    if (backdrop) addBackdrop(picture);
    io::writePicture(path, picture);
  }
  return {.written = Written{.path = folder, .bytes = 0, .views = views.size()}};
}

Result renderCameras(Job& job, const Model& model, const Path& folder, const Options& options) {
  io::Capture capture =
      io::readCapture(*options[kCameras], options[kImages].value_or(Path()), io::Split::Test, job.monitor());
  if (std::ranges::any_of(capture.shots, [](const io::Capture::Shot& shot) { return shot.view.camera.width == 0; }))
    capture.shots = capture.photographed(job.monitor());
  std::vector<std::pair<Path, Camera>> views;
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
    views.emplace_back(output, camera);
  }
  return writeViews(job, model, folder, views, false);
}

Result renderTurntable(Job& job, const Model& model, const Path& folder, const Options& options, int count) {
  const auto [width, height] = pictureSize(options);
  const Viewpoint start = viewpointFor(model, options);
  std::vector<std::pair<Path, Camera>> views;
  for (int index = 0; index < count; ++index) {
    const double turn = static_cast<double>(index) / count;
    Viewpoint viewpoint = start;
    // Photos from one side say nothing of the back, so there the camera swings to and fro.
    viewpoint.azimuth += model.sweep() < 180 ? model.sweep() * std::sin(2 * std::numbers::pi * turn) : 360 * turn;
    views.emplace_back(folder / fmt::format("{:04}.png", index + 1), model.frame(job, viewpoint, width, height));
  }
  // Each view was framed for itself; one aim and distance for all keeps the model still.
  Vec3d centre;
  for (const auto& [path, camera] : views) centre += camera.position / count;
  for (int round = 0; round < kAimingRounds && count > 2; ++round) {
    Vec3d sum;
    for (const auto& [path, camera] : views)
      sum += camera.position + camera.forward * dot(centre - camera.position, camera.forward);
    centre = sum / count;
  }
  double distance = 0;
  for (const auto& [path, camera] : views) distance = std::max(distance, length(centre - camera.position));
  for (auto& [path, camera] : views)
    camera.position = count > 2 && model.sweep() >= 180 ? centre - camera.forward * distance : camera.position;
  return writeViews(job, model, folder, views, true);
}

}  // namespace

OptionList renderOptions() {
  OptionList options = framingOptions();
  options.insert(options.end(), {&kCameras, &kImages, &kDownscale, &kOverwrite});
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

bool rendersOnePicture(const Options& options) { return !options.has(kCameras) && !options.has(kTurntable); }

std::array<int, 2> pictureSize(const Options& options) {
  return {options[kWidth].value_or(kDefaultWidth), options[kHeight].value_or(kDefaultHeight)};
}

Result writePictureTo(const Path& path, const Picture& picture) {
  io::Array array = io::writePicture(path, picture);
  return {.written = Written{path, fmt::format("{} by {} pixels", picture.width, picture.height)},
          .array = std::move(array)};
}

Result Model::writePicture(Job& job, const Path& output, const Options& options) const {
  const auto [width, height] = pictureSize(options);
  Picture picture = render(job, frame(job, viewpointFor(*this, options), width, height));
  addBackdrop(picture);
  return writePictureTo(output, picture);
}

Result renderModel(Job& job, const Model& model, const Path& output, const Options& options) {
  if (options.has(kCameras)) return renderCameras(job, model, output, options);
  if (const auto count = options[kTurntable]) return renderTurntable(job, model, output, options, *count);
  return model.writePicture(job, output, options);
}

}  // namespace skewfield
