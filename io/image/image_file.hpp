#pragma once

#include <memory>
#include <span>
#include <utility>

#include "core/file/files.hpp"
#include "core/view/image_format.hpp"
#include "core/view/image_tags.hpp"
#include "core/view/picture.hpp"
#include "io/dense/array.hpp"

namespace skewfield::io {

constexpr int kLargestPhotoSide = 32768;

/// By the extension alone.
bool isReadableImage(const Path& path);
/// Likewise, of the formats that another program must convert.
bool isConvertibleImage(const Path& path);
inline bool isWritableImage(const Path& path) {
  return extensionOf(path) == ".png" || extensionOf(path) == ".exr" || extensionOf(path) == ".npy";
}

/// A caller's pixels, indexed [row, column, channel]. They must outlive whatever reads them.
struct Pixels {
  ImageFormat format;
  const void* numbers = nullptr;
};

/// Reads from the top down, with the numbers as the file has them.
class ImageReader {
 public:
  explicit ImageReader(const Path& path);
  /// Messages call them by the name.
  ImageReader(const Path& name, const Pixels& pixels);
  ~ImageReader();

  const ImageFormat& format() const { return format_; }
  const ImageTags& tags() const { return tags_; }
  /// How the picture should be turned for viewing.
  Turn turn() const { return {orientation_, format_.width, format_.height}; }
  /// In millimetres, or zero if the file does not say.
  float focalLength() const;
  /// The part of the rows that a viewer shows.
  Rect picture() const {
    return tags_.windows ? tags_.windows->asStored(tags_.windows->display) : Rect{0, 0, format_.width, format_.height};
  }
  /// What a user should know of how the file is read, such as which of its layers.
  const std::vector<std::string>& notes() const { return notes_; }
  /// Of other layers, and those that are neither colour nor alpha.
  int channelsLeftOut() const { return channelsLeftOut_; }
  std::vector<float> read(int rows);

 private:
  struct State;

  explicit ImageReader(std::unique_ptr<State> state);
  void keepColourSpace(const ColourSpace& space);

  std::unique_ptr<State> state_;
  ImageFormat format_;
  ImageTags tags_;
  int orientation_ = 1, channelsLeftOut_ = 0;
  std::vector<std::string> notes_;
};

/// Writes from the top down. A PNG is sRGB with straight alpha and an EXR is linear and premultiplied, as each
/// format expects; rows of the other sort are converted, as are colours whose space the format cannot name. With
/// windows, the rows are those of the data window. A .npy keeps the rows' own sort of number, with alpha as that sort
/// has it. The file appears with its last row. With an empty path, the rows of a .npy are kept as an array.
class ImageWriter {
 public:
  ImageWriter(const Path& path, const ImageFormat& rows, const ImageTags& tags = {});
  ~ImageWriter();

  void write(std::span<const float> row);
  Array takeArray();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// RGBA, in bytes or half floats. With an empty path it returns them instead.
Array writePicture(const Path& path, const Picture& picture);

}  // namespace skewfield::io
