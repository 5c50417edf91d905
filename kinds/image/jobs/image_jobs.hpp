#pragma once

#include "codec/container/container.hpp"
#include "kinds/common/jobs/model.hpp"
#include "kinds/image/model/image_tile.hpp"

namespace skewfield {

void fitImage(Job& job, const Path& input, const Path& output, const Options& options);

/// One tile of a band of whole rows.
Planes cutTile(const ImageFormat& format, std::span<const float> band, int column);

/// Over the colours, in the image's units.
struct ImageError {
  double squares = 0, worst = 0, values = 0;

  void add(const ImageHeader& header, const Planes& source, const Planes& result);
  ImageError& operator+=(const ImageError& other);
  double rmse() const { return std::sqrt(squares / values); }
  void report(Job& job, const ImageHeader& header) const;
};

}  // namespace skewfield
