#pragma once

#include "codec/pixels/exact_pixels.hpp"
#include "kinds/image/fit/image_traits.hpp"

namespace skewfield {

/// A tile, parted into the numbers that are kept exactly and those that are coded within an error.
struct SortedTile {
  const Planes& source;
  ExactPlanes exact;  ///< empty if there are none
  Planes smooth;      ///< the source, with whatever is cheapest to code in their place
};

/// Outliers, what is not finite and constant colours are kept exactly; with `everything`, so are the other colours.
SortedTile sortPixels(const ImageTraits& traits, const Planes& tile, bool everything);

}  // namespace skewfield
