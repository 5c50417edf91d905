#pragma once

#include "core/measure/component_error.hpp"
#include "kinds/image/fit/image_traits.hpp"

namespace skewfield {

/// Over the colours, in the image's units.
struct ImageError {
  double peak = 1;
  double rmse = 0;   ///< of pooled colours together; otherwise the worst one's, scaled from its peak to the image's
  double local = 0;  ///< the worst colour's
  double worst = 0;

  double psnr() const { return 20 * std::log10(peak / rmse); }
};

/// Compares an image or a tile with its source, row by row. Neighbourhoods stop at the edges of tiles, so an image is
/// within any limit that all its tiles are.
class ImageMeter {
 public:
  /// The traits must outlive it.
  ImageMeter(const ImageTraits& traits, int width, int height);

  /// One colour of the next row, whose colours come in their order. Each number is a stride after the last.
  void add(const float* source, size_t sourceStride, const float* result, size_t resultStride);
  /// Once it has had every row.
  ImageError error() const;

 private:
  /// One colour of the rows that are waiting to make neighbourhoods.
  struct Rows {
    std::vector<double> source, result;
  };

  void measureRows();

  const ImageTraits& traits_;
  int width_;
  std::vector<int> columnEnds_, rowEnds_;  ///< of the neighbourhoods
  std::vector<Rows> rows_;
  std::vector<ComponentError> errors_;
  size_t added_ = 0, band_ = 0;
};

}  // namespace skewfield
