#pragma once

#include <limits>

#include "kinds/image/fit/image_traits.hpp"
#include "train/learned/network_choice.hpp"

namespace skewfield {

/// In the terms of ImageError.
struct TileLimits {
  double rmse = std::numeric_limits<double>::infinity(), local = rmse, worst = rmse;
  size_t maxBytes = 0;  ///< zero for no limit; it wins over the others
};

struct FittedTile {
  std::string payload;
  bool partlyExact = false;  ///< and so in the codec of that name
};

/// The limits on the error are met whatever the budget: training only makes it smaller.
FittedTile fitTile(const ImageHeader& header, const ImageTraits& traits, const Planes& tile, const TileLimits& limits,
                   const Tuner& tuner);

}  // namespace skewfield
