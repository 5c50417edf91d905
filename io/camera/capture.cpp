#include "io/camera/capture.hpp"

#include "io/camera/photo_finder.hpp"
#include "io/image/image_file.hpp"

namespace skewfield::io {
namespace {

namespace fs = std::filesystem;

constexpr uintmax_t kLargestTransforms = uintmax_t{1} << 28;

bool isFile(const Path& path) {
  std::error_code ignored;
  return fs::is_regular_file(path, ignored);
}

bool isColmapFile(const Path& path) {
  return (path.extension() == ".txt" || path.extension() == ".bin") &&
         (path.stem() == "cameras" || path.stem() == "images" || path.stem() == "points3D");
}

Path transformsIn(const Path& folder, Split split) {
  for (const char* name : {split == Split::Test ? "transforms_test.json" : "transforms_train.json", "transforms.json",
                           "transforms_train.json"}) {
    if (isFile(folder / name)) return folder / name;
  }
  return {};
}

/// A file of each COLMAP model in the folder or a little below it, which says where it is and in which form.
void findModels(const Path& folder, int depth, std::vector<Path>& found) {
  for (const char* name : {"cameras.bin", "cameras.txt"}) {
    if (isFile(folder / name)) return found.push_back(folder / name);
  }
  std::error_code error;
  for (const auto& entry : fs::directory_iterator(folder, error)) {
    if (depth > 0 && entry.is_directory(error)) findModels(entry, depth - 1, found);
  }
}

std::vector<Path> modelsAt(const Path& path) {
  if (isColmapFile(path)) return {path};
  std::vector<Path> models;
  findModels(path, 3, models);
  std::ranges::sort(models);
  return models;
}

std::vector<View> readModel(const Path& file) {
  const auto part = [&](const char* name) {
    return readFile((file.parent_path() / name).replace_extension(file.extension()));
  };
  return aboutFile(file.parent_path(), [&] {
    return (file.extension() == ".bin" ? parseColmapBinary : parseColmapText)(part("cameras"), part("images"));
  });
}

std::vector<View> readLargestModel(const Path& path, Path& source, const Monitor& monitor) {
  const std::vector<Path> models = modelsAt(path);
  if (models.empty()) throw FileError(path, "it holds no transforms.json and no COLMAP model");
  std::vector<View> largest;
  for (const Path& model : models) {
    std::vector<View> views = readModel(model);
    if (views.size() <= largest.size()) continue;
    largest = std::move(views);
    source = model.has_parent_path() ? model.parent_path() : ".";
  }
  if (largest.empty()) throw FileError(path, "its COLMAP model has no photos");
  if (models.size() > 1)
    monitor.note(fmt::format("took {}, with {} photos, as the largest of {} COLMAP models", source.string(),
                             largest.size(), models.size()));
  return largest;
}

/// COLMAP keeps its photos in a folder beside sparse/, some way above the model.
std::vector<Path> photoFolders(const Path& near, const Path& images, int climb) {
  if (!images.empty() && !fs::is_directory(images)) throw FileError(images, "there is no such folder of photos");
  if (!images.empty()) return {images};
  std::vector<Path> folders{near};
  Path above = near;
  for (int height = 0; height <= climb; ++height, above /= "..") {
    for (const char* name : {"images", "input"}) folders.push_back(above / name);
  }
  return folders;
}

std::vector<Path> namesOf(const std::vector<View>& views) {
  std::vector<Path> names(views.size());
  std::ranges::transform(views, names.begin(), &View::photo);
  return names;
}

}  // namespace

bool isCapture(const Path& path) {
  std::error_code ignored;
  if (!fs::is_directory(path, ignored)) return extensionOf(path) == ".json" || isColmapFile(path);
  return !transformsIn(path, Split::Train).empty() || !modelsAt(path).empty();
}

Capture readCapture(const Path& path, const Path& images, Split split, const Monitor& monitor) {
  Capture capture{fs::is_directory(path) ? transformsIn(path, split) : isColmapFile(path) ? Path() : path};
  std::vector<View> views;
  std::optional<PhotoFinder> finder;
  if (capture.source.empty()) {
    views = readLargestModel(path, capture.source, monitor);
    finder.emplace(namesOf(views), photoFolders(capture.source, images, 3));
  } else {
    aboutFile(capture.source, [&] {
      const std::string bytes = readFile(capture.source, kLargestTransforms);
      // The names come first, because a view may need its photo's size.
      const Transforms named = parseTransforms(bytes, [](const Path&) { return std::pair(0, 0); });
      if (named.hasMasks) monitor.note("its 'mask_path' entries are not used; every pixel counts");
      finder.emplace(namesOf(named.views), photoFolders(capture.source.parent_path(), images, 0));
      views = parseTransforms(bytes, [&](const Path& name) {
                const std::optional<Path> file = finder->find(name);
                return file ? imageSize(*file) : std::pair(0, 0);
              }).views;
    });
  }
  std::stable_sort(views.begin(), views.end(),
                   [](const View& a, const View& b) { return strverscmp(a.photo.c_str(), b.photo.c_str()) < 0; });
  for (const View& view : views) capture.shots.push_back({view, finder->find(view.photo).value_or(Path())});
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
