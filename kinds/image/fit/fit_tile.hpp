#pragma once

#include <limits>

#include "kinds/common/fit/network_choice.hpp"
#include "kinds/image/model/image_tile.hpp"

namespace skewfield {

/// Over the colours, in the image's units.
struct TileLimits {
  double rmse = std::numeric_limits<double>::infinity(), worst = rmse;
  size_t maxBytes = 0;  ///< zero for no limit; it wins over the others
};

/// The tile's payload. The limits on the error are met whatever the budget: training only makes it smaller.
std::string fitTile(const ImageHeader& header, const Planes& tile, const TileLimits& limits, const Tuner& tuner);

}  // namespace skewfield
