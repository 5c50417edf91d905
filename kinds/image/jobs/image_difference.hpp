#pragma once

#include "kinds/image/jobs/image_jobs.hpp"

namespace skewfield {

struct ImageDifference {
  ImageError colours;
  float worstAlpha = 0;
  double alphaRmse = 0;
  bool samePixels = false;
};

/// Reads both through. Throws unless they are of one size and kind.
ImageDifference compareImage(const Backend& backend, const Monitor& monitor, const Container& file,
                             const ImageHeader& header, io::ImageReader& reader, const Path& source,
                             const ImageTraits& traits);
/// Tiles keep their alpha, and a field has it as near as its colours.
std::optional<Miss> missOfAlpha(const Container& file, const ImageDifference& difference, const ImageTraits& traits,
                                const TileLimits& limits);

}  // namespace skewfield
