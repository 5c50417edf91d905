#pragma once
// The parsers of camera files. io/camera/capture.hpp finds the files and their photos.

#include <functional>
#include <utility>
#include <vector>

#include "core/file/files.hpp"
#include "core/view/camera.hpp"

namespace skewfield::io {

/// Which views are wanted: of a folder's transforms_train.json and transforms_test.json, or of one file's lists.
enum class Split { Train, Test };

struct View {
  Camera camera;
  Path photo;  ///< as the file names it, with .png added if it has no image extension
  Path mask;   ///< as the file names it, if it does
  std::array<bool, 2> inSplit{true, true};

  /// False if its numbers are not finite, or not a rotation and a position.
  bool hasPose() const;
};

/// Zeros for a photo that is missing.
using PhotoSize = std::function<std::pair<int, int>(const Path&)>;

struct Transforms {
  std::vector<View> views;
};

/// NeRF's transforms.json. `photoSize` is asked only about views that give no size of their own.
Transforms parseTransforms(std::string_view bytes, const PhotoSize& photoSize);

/// COLMAP's cameras and images files.
std::vector<View> parseColmapText(std::string_view cameras, std::string_view images);
std::vector<View> parseColmapBinary(std::string_view cameras, std::string_view images);

Path photoPath(std::string name);
/// Throws unless the size and the lens make sense.
void checkView(const View& view);
[[noreturn]] void refuseLens(std::string_view name);

}  // namespace skewfield::io
