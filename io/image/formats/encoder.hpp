#pragma once

#include <cmath>
#include <memory>
#include <span>
#include <vector>

#include "core/file/atomic_file.hpp"
#include "core/view/image_format.hpp"
#include "core/view/image_tags.hpp"

namespace skewfield::io {

class ImageEncoder {
 public:
  ImageEncoder() = default;
  ImageEncoder(const ImageEncoder&) = delete;
  ImageEncoder& operator=(const ImageEncoder&) = delete;
  virtual ~ImageEncoder() = default;

  /// The next row from the top, already in the format's terms.
  virtual void writeRow(std::span<const float> row) = 0;
  virtual void finish() {}
};

using Encoder = std::unique_ptr<ImageEncoder>;

/// The file must outlive its encoder.
Encoder encodeExr(AtomicFile& file, const ImageFormat& format, const ImageTags& tags);
Encoder encodePng(AtomicFile& file, const ImageFormat& format, const ImageTags& tags);

/// The bytes of a row of 8 or 16 bits.
inline std::string wholeNumbersOf(std::span<const float> row, const ImageFormat& format) {
  const size_t width = format.depth == Depth::Byte ? 1 : 2;
  std::string bytes(row.size() * width, '\0');
  for (size_t at = 0; at < row.size(); ++at) {
    const auto number =
        static_cast<unsigned>(std::floor(std::fmin(std::fmax(row[at], 0.0F), 1.0F) * format.white() + 0.5F));
    for (size_t byte = 0; byte < width; ++byte) bytes[at * width + byte] = static_cast<char>(number >> 8 * byte);
  }
  return bytes;
}

}  // namespace skewfield::io
