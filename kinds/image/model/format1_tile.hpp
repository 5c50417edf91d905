#pragma once
// A tile of format 1 is a 2D field, a residual, or their sum.

#include "codec/format1/plane_residual.hpp"
#include "core/field/query_backend.hpp"
#include "kinds/image/model/image_tile.hpp"

namespace skewfield {

struct Format1Tile {
  std::optional<Field> field;
  std::vector<PlaneResidual> colours;  ///< one per colour, or none
  std::optional<PlaneResidual> alpha;
};

Format1Tile decodeFormat1Tile(std::string_view payload, const ImageFormat& format, int width, int height);
Planes pixelsOfFormat1(const ImageHeader& header, const Format1Tile& tile, int width, int height,
                       const QueryBackend& backend);

}  // namespace skewfield
