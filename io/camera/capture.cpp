#include "io/camera/capture.hpp"

#include <fmt/ranges.h>

#include <set>

#include "io/camera/colmap_folder.hpp"
#include "io/camera/masks.hpp"
#include "io/camera/photo_finder.hpp"
#include "io/camera/turned_photos.hpp"
#include "io/image/image_file.hpp"

namespace skewfield::io {
namespace {

namespace fs = std::filesystem;

constexpr uintmax_t kLargestTransforms = uintmax_t{1} << 28;

bool isFile(const Path& path) {
  std::error_code ignored;
  return fs::is_regular_file(path, ignored);
}

Path transformsIn(const Path& folder, Split split) {
  for (const char* name : {split == Split::Test ? "transforms_test.json" : "transforms_train.json", "transforms.json",
                           "transforms_train.json"}) {
    if (isFile(folder / name)) return folder / name;
  }
  return {};
}

/// The views as they are if the cameras describe the photos' stored pixels, and if they describe the upright ones.
struct Readings {
  std::vector<View> stored, upright;
  std::optional<PhotoFinder> finder;
};

Readings readTransforms(const Path& file, const Path& images) {
  const std::string bytes = readFile(file, kLargestTransforms);
  // The names come first, because a view may need its photo's size.
  const Transforms named = parseTransforms(bytes, [](const Path&) { return std::pair(0, 0); });
  const Path near = file.parent_path();
  Readings readings;
  PhotoFinder& finder = readings.finder.emplace(
      named.views, images.empty() ? std::vector{near, near / "images", near / "input"} : std::vector{images});
  bool anySideways = false;
  const auto viewsIf = [&](bool upright) {
    const auto sizeOf = [&](const Path& name) {
      const std::optional<Path> photo = finder.find(name);
      if (!photo) return std::pair(0, 0);
      const ImageReader reader(*photo);
      anySideways = anySideways || reader.turn().swapsAxes();
      const Rect picture = upright ? reader.turn().shown(reader.picture()) : reader.picture();
      return std::pair(picture.width, picture.height);
    };
    return parseTransforms(bytes, sizeOf).views;
  };
  readings.stored = viewsIf(false);
  readings.upright = anySideways ? viewsIf(true) : readings.stored;
  return readings;
}

/// One camera that a solver lost must not cost the whole capture.
void leaveOutUnposed(Capture& capture, std::vector<View>& upright, const Monitor& monitor) {
  const auto unposed = [](const View& view) { return view.camera.width > 0 && !view.hasPose(); };
  std::vector<std::string> names;
  for (const Capture::Shot& shot : capture.shots) {
    if (unposed(shot.view)) names.push_back(shot.view.photo.string());
  }
  if (names.size() == capture.shots.size())
    throw FileError(capture.source,
                    fmt::format("the camera of {} has a pose that is not a rotation and a position", names[0]));
  if (!names.empty())
    monitor.note("left out photos whose poses are not a finite rotation and position: " + listOfNames(names));
  std::erase_if(capture.shots, [&](const Capture::Shot& shot) { return unposed(shot.view); });
  std::erase_if(upright, unposed);
}

/// A rig's cameras number their photos alike, each in its own folder.
void nameApart(std::span<Capture::Shot> shots) {
  constexpr int kMostParts = 8;
  for (int parts = 1; parts <= kMostParts; ++parts) {
    std::set<Path> names, photos;
    for (Capture::Shot& shot : shots) {
      const Path photo = shot.view.photo.lexically_normal().relative_path();
      shot.name.clear();
      auto left = std::distance(photo.begin(), photo.end());
      for (const Path& part : photo) {
        if (left-- <= parts) shot.name /= part == ".." ? "_" : part;
      }
      names.insert(Path(shot.name).replace_extension());
      photos.insert(Path(photo).replace_extension());
    }
    if (names.size() == photos.size()) return;
  }
}

}  // namespace

bool isCapture(const Path& path) {
  std::error_code ignored;
  if (!fs::is_directory(path, ignored)) return extensionOf(path) == ".json" || isColmapFile(path);
  return !transformsIn(path, Split::Train).empty() || !colmapModelsAt(path).empty();
}

Capture readCapture(const Path& path, const Path& images, Split split, const Monitor& monitor) {
  if (!images.empty() && !fs::is_directory(images)) throw FileError(images, "there is no such folder of photos");
  Capture capture{fs::is_directory(path) ? transformsIn(path, split) : isColmapFile(path) ? Path() : path};
  Readings readings;
  if (capture.source.empty()) {
    const ColmapModel model = chooseColmapModel(path, images, monitor);
    capture.source = model.folder;
    readings = {model.views, model.views, PhotoFinder(model.views, model.photoFolders)};
  } else {
    readings = aboutFile(capture.source, [&] { return readTransforms(capture.source, images); });
  }
  for (const View& view : readings.stored)
    capture.shots.push_back({view, readings.finder->find(view.photo).value_or(Path())});
  leaveOutUnposed(capture, readings.upright, monitor);
  settleTurns(capture.shots, readings.upright, monitor);
  findMasks(capture);
  nameApart(capture.shots);
  const auto unwanted = [&](const Capture::Shot& shot) { return !shot.view.inSplit[static_cast<size_t>(split)]; };
  if (const size_t others = std::erase_if(capture.shots, unwanted); others > 0)
    monitor.note(fmt::format("took the {} views that the file lists for {}, and left its {} others",
                             capture.shots.size(), split == Split::Train ? "training" : "testing", others));
  if (capture.shots.empty()) throw FileError(capture.source, "its lists of file names leave no view for this");
  std::stable_sort(capture.shots.begin(), capture.shots.end(), [](const Capture::Shot& a, const Capture::Shot& b) {
    return inNaturalOrder(a.view.photo.string(), b.view.photo.string());
  });
  return capture;
}

std::vector<Capture::Shot> Capture::photographed(const Monitor& monitor) const {
  std::vector<Shot> found = shots;
  if (std::erase_if(found, [](const Shot& shot) { return shot.file.empty(); }) == 0) return found;
  const std::string example = std::ranges::find(shots, Path(), &Shot::file)->view.photo.string();
  if (found.empty())
    throw FileError(source,
                    fmt::format("none of its {} photos can be found, such as {}; name their folder with --images",
                                shots.size(), example));
  monitor.note(fmt::format("skipped {} of {} photos that are missing, such as {}", shots.size() - found.size(),
                           shots.size(), example));
  return found;
}

}  // namespace skewfield::io
