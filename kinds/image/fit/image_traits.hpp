#pragma once
// What an image's colours are like, and so what their errors are measured against.

#include "core/measure/survey.hpp"
#include "kinds/image/model/image_tile.hpp"

namespace skewfield {

/// Two ways to make a float of one whole number may differ in its last place. This gives the same for both.
inline double surveyedNumber(const ImageFormat& format, float number) {
  return format.isFloat() ? number : std::rint(number * format.white()) / double{format.white()};
}

struct ImageTraits {
  /// `forRows` passes each row of the image to its argument, and may be called twice.
  using RowUser = std::function<void(std::span<const float>)>;
  ImageTraits(const ImageFormat& imageFormat, const std::function<void(const RowUser&)>& forRows);

  ImageFormat format;
  std::vector<Survey> colours;
  /// The colours are those of a picture, with about one peak, and share one PSNR as is usual. Otherwise each has its
  /// own.
  bool pooled = false;
  /// Floats that are all whole numbers, as counts and IDs are.
  bool wholeFloats = false;
  /// Regions of one value each, as in a mask or a map of objects.
  bool labels = false;

  /// The highest of the colours', or 1 if all are constant.
  double peak() const;
  Range ordinary() const;
};

}  // namespace skewfield
