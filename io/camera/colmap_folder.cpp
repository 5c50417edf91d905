#include "io/camera/colmap_folder.hpp"

#include "io/camera/photo_finder.hpp"

namespace skewfield::io {
namespace {

constexpr int kFoldersDeep = 3;
/// Gaussian splatting's tools keep the first model here, with its photos in input/. They put the undistorted model in
/// sparse/, with its photos in images/.
constexpr const char* kDistortedFolder = "distorted";
/// A distorted model is taken over an undistorted one only if it has this many times the photos.
constexpr double kUndistortedWorth = 2;

void findModels(const Path& folder, int depth, std::vector<Path>& found) {
  std::error_code error;
  for (const char* name : {"cameras.bin", "cameras.txt"}) {
    if (std::filesystem::is_regular_file(folder / name, error)) return found.push_back(folder / name);
  }
  for (const Path& entry : folderEntries(folder, error)) {
    if (depth > 0 && std::filesystem::is_directory(entry, error)) findModels(entry, depth - 1, found);
  }
}

std::vector<View> readViews(const Path& file) {
  const auto part = [&](const char* name) {
    return readFile((file.parent_path() / name).replace_extension(file.extension()));
  };
  return aboutFile(file.parent_path(), [&] {
    return (file.extension() == ".bin" ? parseColmapBinary : parseColmapText)(part("cameras"), part("images"));
  });
}

struct Candidate {
  ColmapModel model;
  bool distorted = false;  ///< by where it is kept

  explicit Candidate(const Path& file) : model{file.has_parent_path() ? file.parent_path() : ".", readViews(file)} {
    model.photoFolders = {model.folder};
    Path above = model.folder;
    for (int height = 0; height <= kFoldersDeep; ++height, above /= "..") {
      std::error_code error;
      const bool hasBoth = std::filesystem::is_directory(above / kDistortedFolder, error);
      if (!hasBoth || !distorted) model.photoFolders.push_back(above / "images");
      if (!hasBoth || distorted) model.photoFolders.push_back(above / "input");
      distorted = distorted || std::filesystem::weakly_canonical(above, error).filename() == kDistortedFolder;
    }
  }

  /// Higher is better.
  auto rank(bool wantsDistorted) const {
    PhotoFinder finder(model.views, model.photoFolders);
    const bool hasPhotos =
        std::ranges::any_of(model.views, [&](const View& view) { return !!finder.find(view.photo); });
    return std::tuple(hasPhotos,
                      static_cast<double>(model.views.size()) * (distorted == wantsDistorted ? kUndistortedWorth : 1),
                      !model.views.empty() && model.views[0].camera.k1 == 0);
  }
};

}  // namespace

bool isColmapFile(const Path& path) {
  return (path.extension() == ".txt" || path.extension() == ".bin") &&
         (path.stem() == "cameras" || path.stem() == "images" || path.stem() == "points3D");
}

std::vector<Path> colmapModelsAt(const Path& path) {
  if (isColmapFile(path)) return {path};
  std::vector<Path> models;
  findModels(path, kFoldersDeep, models);
  std::ranges::sort(models);
  return models;
}

ColmapModel chooseColmapModel(const Path& path, const Path& images, const Monitor& monitor) {
  const std::vector<Path> files = colmapModelsAt(path);
  if (files.empty()) throw FileError(path, "it holds no transforms.json and no COLMAP model");
  const bool wantsDistorted = (images / "").parent_path().filename() == "input";
  std::optional<Candidate> best;
  for (const Path& file : files) {
    Candidate candidate(file);
    if (!images.empty()) candidate.model.photoFolders = {images};
    if (!best || candidate.rank(wantsDistorted) > best->rank(wantsDistorted)) best = std::move(candidate);
  }
  ColmapModel& model = best.value().model;
  if (model.views.empty()) throw FileError(path, "its COLMAP model has no photos");
  if (files.size() > 1)
    monitor.note(fmt::format("took {}, with {} photos, as the best of {} COLMAP models", model.folder.string(),
                             model.views.size(), files.size()));
  return std::move(model);
}

}  // namespace skewfield::io
