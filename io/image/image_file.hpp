#pragma once

#include <memory>
#include <span>
#include <utility>

#include "core/file/files.hpp"
#include "core/view/image_format.hpp"
#include "core/view/picture.hpp"

namespace skewfield::io {

constexpr int kLargestPhotoSide = 32768;

/// By the extension alone.
bool isReadableImage(const Path& path);
inline bool isWritableImage(const Path& path) { return extensionOf(path) == ".png" || extensionOf(path) == ".exr"; }

/// Reads from the top down, with the numbers as the file has them.
class ImageReader {
 public:
  explicit ImageReader(const Path& path);
  ~ImageReader();

  const ImageFormat& format() const { return format_; }
  /// How many channels the file has besides colour and alpha.
  int channelsLeftOut() const;
  /// How the picture should be turned for viewing, as EXIF numbers it; 1 for not at all.
  int orientation() const;
  std::vector<float> read(int rows);

 private:
  struct State;
  std::unique_ptr<State> state_;
  ImageFormat format_;
};

/// Writes from the top down. A PNG is sRGB with straight alpha and an EXR is linear and premultiplied, as each
/// format expects; rows of the other sort are converted. The file appears with its last row.
class ImageWriter {
 public:
  ImageWriter(const Path& path, const ImageFormat& rows, int orientation = 1);
  ~ImageWriter();

  void write(std::span<const float> row);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// RGBA, in bytes or half floats.
void writePicture(const Path& path, const Picture& picture);

/// Width and height.
std::pair<int, int> imageSize(const Path& path);

}  // namespace skewfield::io
