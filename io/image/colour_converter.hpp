#pragma once

#include <memory>

#include "core/view/image_format.hpp"
#include "io/image/colour_tags.hpp"

namespace skewfield::io {

/// Takes straight colours to linear light with sRGB's primaries. Those outside its gamut come out below 0 or above 1.
class ColourConverter {
 public:
  /// Throws if the profile is damaged, or is not for this many colours.
  ColourConverter(const ColourSpace& space, int colours);

  /// In place, on the first one or three numbers of each pixel.
  void apply(float* pixels, size_t count, size_t stride) const;
  /// True if the space is sRGB in all but name, or its linear form for an image of floats.
  bool changesNothing(const ImageFormat& format) const;
  const std::string& name() const { return name_; }

 private:
  std::shared_ptr<void> transform_;
  int colours_;
  std::optional<Cicp> cicp_;  ///< if the profile has code points, which come before its curves
  std::string name_;
};

}  // namespace skewfield::io
