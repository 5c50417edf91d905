#pragma once

#include "codec/container/container.hpp"
#include "io/image/image_file.hpp"
#include "kinds/common/jobs/model.hpp"
#include "kinds/image/model/image_tile.hpp"

namespace skewfield {

void fitImage(Job& job, const Path& input, const Path& output, const Options& options);

/// With the range of whole numbers.
ImageHeader headerOf(const io::ImageReader& reader);

/// Over the colours, in the image's units.
struct ImageError {
  double squares = 0, worst = 0, values = 0;

  void add(const ImageFormat& format, float source, float result);
  double rmse() const { return std::sqrt(squares / values); }
  void report(Job& job, const ImageHeader& header) const;
};

}  // namespace skewfield
