#include "io/solve/footage.hpp"

#include <cstring>
#include <fstream>
#include <nlohmann/json.hpp>

#include "core/base/fingerprint.hpp"
#include "core/file/atomic_file.hpp"
#include "io/camera/capture.hpp"
#include "io/camera/masks.hpp"
#include "io/image/image_file.hpp"
#include "io/solve/colmap_run.hpp"
#include "io/solve/video_frames.hpp"

namespace skewfield::io {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::ordered_json;

/// A fit needs this many photos placed, and this share of them all.
constexpr size_t kFewestPlaced = 5;
constexpr double kLeastPlacedShare = 1.0 / 3;
constexpr size_t kMostPhotos = 5000;
/// Of each file, beside its name and size. Times change when a folder is copied.
constexpr size_t kBytesPrinted = 1 << 16;
/// Raised when the frames taken from a video change, so that those of an earlier release are not used.
constexpr uint64_t kFramesRevision = 2;
constexpr const char* kShootingAdvice =
    "Walk round the subject in small steps, so that each photo overlaps the last by two thirds; do not just turn on "
    "the "
    "spot. Keep it still, sharp and evenly lit, with some texture in view";

std::vector<Path> filesIn(const Path& folder) {
  std::vector<Path> files;
  std::error_code error;
  for (const Path& entry : folderEntries(folder, error)) {
    if (fs::is_regular_file(entry, error) && !entry.filename().string().starts_with('.')) files.push_back(entry);
  }
  std::ranges::sort(files, [](const Path& a, const Path& b) { return inNaturalOrder(a.string(), b.string()); });
  return files;
}

bool isPhotoName(const Path& file) { return isReadableImage(file) && !isDynamicMask(file); }
bool isHeic(const Path& file) { return extensionOf(file) == ".heic" || extensionOf(file) == ".heif"; }

/// The files of the first of those folders that has photos.
std::vector<Path> filesAmongPhotos(const Path& folder) {
  for (const Path& place : {folder, folder / "images", folder / "input"}) {
    std::vector<Path> files = filesIn(place);
    if (std::ranges::count_if(files, isPhotoName) + std::ranges::count_if(files, isHeic) > 1) return files;
  }
  return {};
}

/// Outside the photos' own folder, and named for what is in it, so that other footage never takes its place.
Path workspaceOf(const Path& footage, const Path& model) {
  const Path source = fs::canonical(footage);
  Path home = fs::weakly_canonical(fs::absolute(model)).parent_path();
  if (std::ranges::mismatch(source, home).in1 == source.end()) home = source.parent_path();
  Fingerprint print;
  if (!fs::is_directory(footage)) print.add(kFramesRevision);
  for (const Path& file :
       isVideo(footage) && !fs::is_directory(footage) ? std::vector{footage} : filesAmongPhotos(footage)) {
    if (file != footage && !isPhotoName(file)) continue;
    std::string start(kBytesPrinted, '\0');
    std::ifstream(file, std::ios::binary).read(start.data(), std::ssize(start));
    for (const char letter : file.filename().string() + start) print.add(letter);
    print.add(fileSize(file));
  }
  return home / fmt::format("{}_cameras_{:08x}", source.stem().string(), static_cast<uint32_t>(print.value()));
}

/// Removed with all that it holds. Fits of the same footage each take the first name that no living job has, and so
/// clear what a killed one left there.
struct ScratchFolder {
  Path path;
  std::optional<Claim> claim;

  explicit ScratchFolder(const Path& beside) {
    constexpr int kMostAtOnce = 64;
    for (int number = 1; !claim; ++number) {
      path = fmt::format("{}.unfinished-{}", beside.string(), number);
      try {
        claim.emplace(path);
      } catch (const FileError&) {
        if (number == kMostAtOnce) throw FileError(beside, "it cannot be made; write the model to another folder");
      }
    }
    fs::remove_all(path);
    fs::create_directory(path);
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    fs::remove_all(path, ignored);
  }
};

/// As nerfstudio has it.
Json frameOf(const Camera& camera, const Path& photo) {
  Json matrix;
  for (int row = 0; row < 3; ++row)
    matrix.push_back({camera.right[row], camera.up[row], -camera.forward[row], camera.position[row]});
  matrix.push_back({0, 0, 0, 1});
  return {{"file_path", photo.generic_string()},
          {"w", camera.width},
          {"h", camera.height},
          {"fl_x", camera.focalX},
          {"fl_y", camera.focalY},
          {"cx", camera.centreX},
          {"cy", camera.centreY},
          {"k1", camera.k1},
          {"k2", camera.k2},
          {"p1", camera.p1},
          {"p2", camera.p2},
          {"transform_matrix", matrix}};
}

void solveInto(const Path& workspace, const Path& footage, const Monitor& monitor) {
  requireColmap(monitor);
  const ScratchFolder scratch(workspace);
  const Path result = scratch.path / "result";
  const bool video = !fs::is_directory(footage);
  fs::create_directories(video ? result / "images" : result);
  if (video) extractFrames(footage, result / "images", monitor);
  const std::vector<Path> photos = video ? filesIn(result / "images") : photosIn(footage, monitor);
  if (photos.size() > kMostPhotos) throw Error("it has {} photos, past the limit of {}", photos.size(), kMostPhotos);
  const std::vector<View> views =
      photos.size() < kFewestPlaced ? std::vector<View>() : placePhotos(photos, scratch.path, monitor);

  Json frames = Json::array();
  std::vector<std::string> lost;
  for (const Path& photo : photos) {
    const auto view = std::ranges::find(views, photo, &View::photo);
    const Path name =
        video ? "images" / photo.filename() : fs::relative(photo.parent_path(), workspace) / photo.filename();
    view != views.end() && view->hasPose() ? frames.push_back(frameOf(view->camera, name))
                                           : lost.push_back(photo.filename().string());
  }
  const std::string outcome =
      fmt::format("placed {} of {} {}{}", frames.size(), photos.size(), video ? "frames" : "photos",
                  lost.empty() ? "" : ", but not " + listOfNames(lost));
  if (frames.size() < kFewestPlaced ||
      static_cast<double>(frames.size()) < kLeastPlacedShare * static_cast<double>(photos.size()))
    throw Error("COLMAP {}. That is too few. {}", outcome, kShootingAdvice);
  const Json file{{"camera_model", "OPENCV"}, {"frames", frames}};
  std::ofstream(result / "placed.txt") << outcome;
  if (!(std::ofstream(result / "transforms.json")
        << file.dump(1, ' ', false, Json::error_handler_t::replace) << std::flush))
    throw FileError(workspace, "it cannot be written");
  // Another fit may have got there first.
  std::error_code error;
  fs::rename(result, workspace, error);
  if (!fs::exists(workspace / "transforms.json")) throw FileError(workspace, "it is in the way; remove it");
}

}  // namespace

bool isFootage(const Path& path) {
  std::error_code ignored;
  if (!fs::is_directory(path, ignored)) return isVideo(path);
  const auto isVolume = [](const Path& file) { return extensionOf(file) == ".vdb" || extensionOf(file) == ".nvdb"; };
  return !filesAmongPhotos(path).empty() && std::ranges::none_of(filesIn(path), isVolume) && !isCapture(path);
}

std::vector<Path> photosIn(const Path& folder, const Monitor& monitor) {
  std::vector<Path> photos;
  std::vector<std::string> unread;
  const std::vector<Path> files = filesAmongPhotos(folder);
  for (const Path& file : files) {
    try {
      if (isPhotoName(file) && ImageReader(file).format().width > 0) photos.push_back(file);
    } catch (const Error&) {
      unread.push_back(file.filename().string());
    }
  }
  if (!unread.empty()) monitor.note("left out files that cannot be read as photos: " + listOfNames(unread));
  if (const auto count = std::ranges::count_if(files, isHeic); count > 0) {
    const std::string text = fmt::format("its {} HEIC photos cannot be read; export them as JPEG", count);
    photos.empty() ? throw Error("{}", text) : monitor.note(text);
  }
  return photos;
}

Path photoFolderOf(const Path& footage) {
  const std::vector<Path> files = filesAmongPhotos(footage);
  return files.empty() ? Path() : files[0].parent_path();
}

Path camerasFoundFor(const Path& footage, const Path& model) {
  if (!fs::is_directory(footage)) requireContent(footage);
  Path file = workspaceOf(footage, model) / "transforms.json";
  if (fs::exists(file)) return file;
  throw FileError(footage, "no fit has left its cameras beside the model; name their transforms.json in its place");
}

Path findCameras(const Path& footage, const Path& model, const Monitor& monitor) {
  if (!fs::is_directory(footage)) requireContent(footage);
  const Path workspace = workspaceOf(footage, model);
  const bool known = fs::exists(workspace / "transforms.json");
  if (!known) solveInto(workspace, footage, monitor);
  std::string outcome;
  std::getline(std::ifstream(workspace / "placed.txt"), outcome);
  monitor.note(fmt::format("{} {}; the cameras are in {}", known ? "an earlier fit" : "COLMAP",
                           outcome.empty() ? "placed the photos" : outcome, workspace.string()));
  return workspace / "transforms.json";
}

}  // namespace skewfield::io
