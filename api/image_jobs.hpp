#pragma once

#include "api/model.hpp"
#include "codec/container/container.hpp"
#include "kinds/image/model/image_tile.hpp"

namespace skewfield::api {

void fitImage(Job& job, const Path& input, const Path& output, const FitOptions& options);
void describeImage(Job& job, const ImageFormat& format);
std::unique_ptr<Model> imageModel(Container file);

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

}  // namespace skewfield::api
