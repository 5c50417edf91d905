#pragma once

#include <limits>

#include "core/train/fit_field.hpp"
#include "kinds/image/model/image_tile.hpp"

namespace skewfield {

/// Over the colours, in the image's units.
struct TileLimits {
  double rmse = std::numeric_limits<double>::infinity(), worst = rmse;
  size_t maxBytes = 0;  ///< zero for no limit; it wins over the others
};

/// Trains a field toward the limits, within the goal's time and steps. Nothing if no field could help.
std::optional<FittedField> fitTileField(const ImageHeader& header, const Planes& tile, const TileLimits& limits,
                                        const FieldBudget& budget, const Backend& backend, const Monitor& monitor);

/// Adds the residual that the limits call for, and drops the field if the tile is smaller without it.
PackedTile completeTile(const ImageHeader& header, const Planes& tile, std::optional<Field> field,
                        const TileLimits& limits, const Backend& backend);

}  // namespace skewfield
