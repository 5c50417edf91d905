#pragma once

#include "codec/container/container.hpp"
#include "io/image/image_file.hpp"
#include "kinds/common/jobs/model.hpp"
#include "kinds/common/jobs/model_output.hpp"
#include "kinds/image/model/image_tile.hpp"

namespace skewfield {

void fitImage(Job& job, const Path& input, ModelOutput& output, const Options& options);

/// With the range of whole numbers.
ImageHeader headerOf(const io::ImageReader& reader);

/// Over the colours, in the image's units.
struct ImageError {
  double squares = 0, worst = 0, values = 0;

  void add(const ImageFormat& format, float source, float result);
  double rmse() const { return std::sqrt(squares / values); }
  double psnr(const ImageHeader& header) const { return 20 * std::log10(header.peak / rmse()); }
  void report(Job& job, const ImageHeader& header) const;
  /// Of the bounds that the options give, or of the default quality if they give none.
  std::vector<Miss> misses(const ImageHeader& header, const Options& options) const;
};

}  // namespace skewfield
