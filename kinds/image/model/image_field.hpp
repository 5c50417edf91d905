#pragma once
// An image as a neural field: tables and a perceptron, with an output for each channel.

#include <functional>

#include "codec/container/container.hpp"
#include "core/field/query_backend.hpp"
#include "kinds/image/model/image_tile.hpp"

namespace skewfield {

constexpr Chunk kImageFieldChunk{"IFLD", "fld3", 3};

/// The network's output for a channel's peak. It puts the numbers in a range that suits Adam.
constexpr float kFieldOutputPerPeak = 4;

/// A place in an image, from its top left corner. A pixel's centre is at a half.
struct PixelPlace {
  double x, y;
};

/// Between an image's stored pixels and a field's coordinates and outputs.
struct PixelMapping {
  struct Channel {
    float low, high, peak;
  };

  ImageFormat format;
  std::vector<Channel> channels;

  /// Beyond the outermost centres, the image repeats its edge.
  std::array<float, 2> pointOf(const PixelPlace& place) const;
  /// In place, for one pixel.
  void toOutputs(float* numbers) const;
  void toPixel(float* numbers) const;
  /// Fills `numbers` with the pixel at each place, not rounded to the image's depth.
  void read(const Evaluator& field, const std::function<PixelPlace(size_t)>& placeOf, std::span<float> numbers) const;
  /// As a file of the image's depth would hold them.
  void round(std::span<float> numbers) const;
};

struct ImageField {
  PixelMapping mapping;
  Field field;
};

inline bool holdsImageField(const Container& file) {
  return file.size() == 2 && file.hasType(1, kImageFieldChunk.type);
}
std::string encodeImageField(const PixelMapping& mapping, const Field& field);
ImageField decodeImageField(std::string_view payload, const ImageFormat& format);

/// Where a place that a viewer shows is stored.
PixelPlace storedPlace(const Turn& turn, PixelPlace shown);

}  // namespace skewfield
