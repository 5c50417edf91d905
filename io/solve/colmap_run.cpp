#include "io/solve/colmap_run.hpp"

#include <fmt/ranges.h>

#include <fstream>
#include <map>

#include "core/base/parallel.hpp"
#include "io/camera/capture.hpp"
#include "io/camera/colmap_folder.hpp"
#include "io/image/image_file.hpp"
#include "io/solve/program.hpp"
#include "io/text/text.hpp"

namespace skewfield::io {
namespace {

/// COLMAP gets copies of at most this side. It looks for features at twice the size in those under half of it.
constexpr double kFeatureSide = 1280;
/// The time to match a pair of photos grows with this.
constexpr int kFeaturesPerPhoto = 1500;
/// Sequential matching pairs a photo with this many others, at distances that double.
constexpr int kOverlap = 6;
/// Exhaustive matching takes a time that grows as the square, so more photos than this are first matched sequentially.
constexpr size_t kMostForAllPairs = 24;
/// If that falls short, up to this many are matched exhaustively after all.
constexpr size_t kMostForAllPairsAtNeed = 200;
/// If under this share are placed that way, every pair is tried after all.
constexpr double kEnoughInOrder = 0.9;
/// A lens with four terms needs this many photos to fix them.
constexpr size_t kPhotosForFullLens = 20;

const Program kColmap{"colmap", "install it with 'sudo apt install colmap', or see colmap.github.io/install.html"};

/// A command's settings by their last names, since COLMAP 3.12 moved some from SiftExtraction and SiftMatching to
/// FeatureExtraction and FeatureMatching. Its help says which it has.
class ColmapCommand {
 public:
  ColmapCommand(const char* name, const Path& scratch, const Monitor& monitor)
      : arguments_{name, "--database_path", (scratch / "database.db").string()}, monitor_(monitor) {
    kColmap.run({name, "-h"}, monitor, [&](std::string_view line) { help_.append(line) += ' '; });
  }

  ColmapCommand& with(const std::string& flag, const std::string& value) {
    arguments_.insert(arguments_.end(), {flag, value});
    return *this;
  }
  ColmapCommand& set(std::initializer_list<const char*> groups, const char* name, auto value) {
    for (const char* group : groups) {
      const std::string flag = fmt::format("--{}.{}", group, name);
      if (help_.find(flag + ' ') != std::string::npos) return with(flag, fmt::format("{}", value));
    }
    return *this;
  }

  /// It is done once it has printed the mark this many times.
  void run(const char* stage, std::string_view mark, size_t times) const {
    size_t seen = 0;
    monitor_.progress(stage, 0);
    kColmap.run(arguments_, monitor_, [&](std::string_view line) {
      if (line.find(mark) != std::string_view::npos)
        monitor_.progress(stage, static_cast<double>(std::min(seen++, times)) / static_cast<double>(times));
    });
    monitor_.progress(stage, 1);
  }

 private:
  std::vector<std::string> arguments_;
  const Monitor& monitor_;
  std::string help_;
};

class Solver {
 public:
  Solver(std::span<const Path> photos, const Path& scratch, const Monitor& monitor)
      : photos_(photos), scratch_(std::filesystem::absolute(scratch)), monitor_(monitor) {}

  std::vector<View> solve() {
    copyPhotos();
    double done = 0;
    for (const std::vector<std::string>& list : lists_) {
      const double from =
          std::exchange(done, done + static_cast<double>(list.size()) / static_cast<double>(photos_.size()));
      findFeatures(list, monitor_.part(from, done));
    }
    const bool inOrder = photos_.size() > kMostForAllPairs;
    std::vector<View> views = matchAndPlace(inOrder);
    if (inOrder && photos_.size() <= kMostForAllPairsAtNeed &&
        static_cast<double>(views.size()) < kEnoughInOrder * static_cast<double>(photos_.size()))
      views = matchAndPlace(false);
    for (View& view : views) {
      const std::string name = view.photo.filename().string();
      const auto index = static_cast<size_t>(parseInteger(name.substr(0, name.find('.'))).value_or(-1));
      view.photo = photos_[index < photos_.size() ? index : throw Error("colmap placed a photo that it was not given")];
      view.camera = view.camera.resized(sizes_[index].width, sizes_[index].height);
    }
    return views;
  }

 private:
  /// Upright and grey, so that any format, turn and name will do. All lie in one folder, since COLMAP matches
  /// them in the order of their paths. Those of one size and zoom are on one list, and share a lens.
  void copyPhotos() {
    std::map<std::tuple<int, int, float>, size_t> lenses;
    for (size_t at = 0; at < photos_.size(); ++at) {
      monitor_.progress("preparing", static_cast<double>(at) / static_cast<double>(photos_.size()));
      monitor_.throwIfStopped();
      const ImageReader reader(photos_[at]);
      const auto [left, top, width, height] = sizes_.emplace_back(reader.turn().shown(reader.picture()));
      const size_t lens = lenses.try_emplace({width, height, reader.focalLength()}, lenses.size()).first->second;
      const Capture::Shot shot{.view = {{width, height}}, .file = photos_[at], .cameraIsUpright = true};
      const double downscale = std::max(1.0, std::max(width, height) / kFeatureSide);
      longestSide_ = std::max(longestSide_, std::max(width, height) / downscale);
      lists_.resize(lenses.size());
      writeGrey(scratch_ / "images" / lists_[lens].emplace_back(fmt::format("{:06}.pgm", at)),
                readPhotos({&shot, 1}, downscale, {})[0]);
    }
  }

  static void writeGrey(const Path& path, const Photo& photo) {
    constexpr Vec3f kLuma{0.299F, 0.587F, 0.114F};
    std::string bytes = fmt::format("P5\n{} {}\n255\n", photo.camera.width, photo.camera.height);
    for (const Photo::Texel& texel : photo.texels)
      bytes += static_cast<char>(std::lrint(255 * std::min(1.0F, dot(photo.colour(texel), kLuma))));
    std::filesystem::create_directories(path.parent_path());
    if (!(std::ofstream(path, std::ios::binary) << bytes << std::flush)) throw FileError(path, "it cannot be written");
  }

  void findFeatures(const std::vector<std::string>& names, const Monitor& monitor) const {
    const Path list = scratch_ / "list.txt";
    if (!(std::ofstream(list) << fmt::format("{}\n", fmt::join(names, "\n")) << std::flush))
      throw FileError(list, "it cannot be written");
    const auto groups = {"FeatureExtraction", "SiftExtraction"};
    ColmapCommand("feature_extractor", scratch_, monitor)
        .with("--image_path", (scratch_ / "images").string())
        .with("--image_list_path", list.string())
        .with("--ImageReader.single_camera", "1")
        .with("--ImageReader.camera_model",
              photos_.size() >= kPhotosForFullLens * lists_.size() ? "OPENCV" : "SIMPLE_RADIAL")
        .set(groups, "use_gpu", 0)
        .set(groups, "num_threads", threadCount())
        .set(groups, "max_num_features", kFeaturesPerPhoto)
        .set(groups, "first_octave", 2 * longestSide_ > kFeatureSide ? 0 : -1)
        .run("finding features", "Processed file", names.size());
  }

  std::vector<View> matchAndPlace(bool inOrder) const {
    constexpr size_t kBlock = 8;
    const auto groups = {"FeatureMatching", "SiftMatching"};
    const size_t blocks = (photos_.size() + kBlock - 1) / kBlock;
    ColmapCommand(inOrder ? "sequential_matcher" : "exhaustive_matcher", scratch_, monitor_)
        .set(groups, "use_gpu", 0)
        .set(groups, "num_threads", threadCount())
        .set({"ExhaustiveMatching"}, "block_size", kBlock)
        .set({"SequentialMatching"}, "overlap", kOverlap)
        .run("matching", inOrder ? "ing image [" : "ing block [", inOrder ? photos_.size() : blocks * blocks);
    const Path models = scratch_ / (inOrder ? "in_order" : "all_pairs");
    std::filesystem::create_directory(models);
    try {
      ColmapCommand("mapper", scratch_, monitor_)
          .with("--image_path", (scratch_ / "images").string())
          .with("--output_path", models.string())
          .set({"Mapper"}, "num_threads", threadCount())
          .set({"Mapper"}, "extract_colors", 0)
          .set({"Mapper"}, "ba_global_function_tolerance", 1e-5)
          .set({"Mapper"}, "ba_local_function_tolerance", 1e-4)
          .run("placing", "Registering image", photos_.size());
    } catch (const ProgramFailure& failure) {
      // That is also how it says that no two photos would do for a start.
      if (std::string_view(failure.what()).find("sparse model") == std::string_view::npos) throw;
    }
    return colmapModelsAt(models).empty() ? std::vector<View>()
                                          : chooseColmapModel(models, scratch_ / "images", {}).views;
  }

  std::span<const Path> photos_;
  Path scratch_;
  const Monitor& monitor_;
  std::vector<Rect> sizes_;
  std::vector<std::vector<std::string>> lists_;  ///< of the copies' names, by lens
  double longestSide_ = 0;
};

}  // namespace

void requireColmap(const Monitor& monitor) { kColmap.run({"help"}, monitor); }

std::vector<View> placePhotos(std::span<const Path> photos, const Path& scratch, const Monitor& monitor) {
  return Solver(photos, scratch, monitor).solve();
}

}  // namespace skewfield::io
