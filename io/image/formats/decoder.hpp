#pragma once
// One decoder for each format. Each reads its header when it is made, and no pixel until it is asked.

#include <memory>
#include <span>
#include <vector>

#include "core/file/files.hpp"
#include "core/view/image_format.hpp"
#include "core/view/image_tags.hpp"

namespace skewfield::io {

/// What the camera said of a picture.
struct Exif {
  int orientation = 1;
  float focalLength = 0;  ///< in millimetres
};

struct ImageFacts {
  ImageFormat format;  ///< of an EXR, that of its data window
  ImageTags tags;
  std::string unknownColours;  ///< why a colour space that the file names cannot be used
  Exif exif;
  std::string layer;  ///< the one taken, if there was a choice
  int channelsLeftOut = 0;
  bool wasSigned = false;  ///< its numbers are whole, and may be below zero
};

class ImageDecoder {
 public:
  ImageDecoder() = default;
  ImageDecoder(const ImageDecoder&) = delete;
  ImageDecoder& operator=(const ImageDecoder&) = delete;
  virtual ~ImageDecoder() = default;

  const ImageFacts& facts() const { return facts_; }
  /// The next row from the top, with whole numbers as 0 to 1.
  virtual void readRow(std::span<float> row) = 0;

 protected:
  ImageFacts facts_;
};

using Decoder = std::unique_ptr<ImageDecoder>;

/// The file must outlive its decoder.
Decoder decodeExr(const InputFile& file);
Decoder decodeJpeg(const InputFile& file);
Decoder decodePng(const InputFile& file);
Decoder decodeTiff(const InputFile& file);
Decoder decodeWebp(const InputFile& file);
/// BMP, TGA and Radiance HDR.
Decoder decodeWithStb(const InputFile& file);
/// Null unless it is in one of the rare formats that are left to FFmpeg.
Decoder decodeWithFfmpeg(const InputFile& file);
/// Whatever OpenImageIO reads, if its tools are on PATH. `what` is for messages, such as "this raw photo".
Decoder decodeWithIconvert(const InputFile& file, std::string_view what);

inline Error damagedImage(std::string_view cause) { return Error("it is damaged or cut short: {}", cause); }

/// For a decoder that is about to hold all the pixels, so that a small file cannot claim the memory of a huge one.
inline void requireRoomFor(const InputFile& file, uint64_t decodedBytes, uint64_t bestRatio) {
  if (decodedBytes / bestRatio > file.size()) throw damagedImage("it is too small for its pixels");
}

template <typename Whole>
float shareOf(Whole number) {
  return static_cast<float>(number) * (1.0F / static_cast<float>(std::numeric_limits<Whole>::max()));
}

template <typename Whole>
void toShares(const void* numbers, std::span<float> row) {
  for (size_t at = 0; at < row.size(); ++at) row[at] = shareOf(static_cast<const Whole*>(numbers)[at]);
}

}  // namespace skewfield::io
