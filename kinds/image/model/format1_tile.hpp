#pragma once
// A tile of format 1 is a 2D field, a residual, or their sum.

#include "codec/format1/plane_residual.hpp"
#include "core/field/backend.hpp"
#include "kinds/image/model/image_tile.hpp"

namespace skewfield {

struct PackedTile {
  std::optional<Field> field;
  std::vector<PlaneResidual> colours;  ///< one per colour, or none
  std::optional<PlaneResidual> alpha;
};

PackedTile decodeFormat1Tile(std::string_view payload, const ImageFormat& format, int width, int height);
Planes unpackTile(const ImageHeader& header, const PackedTile& tile, int width, int height, const Backend& backend);

}  // namespace skewfield
