#pragma once

#include <string>
#include <string_view>

#include "kinds/image/model/image_tile.hpp"

namespace skewfield {

std::string encodeImageHeader(const ImageHeader& header);
ImageHeader decodeImageHeader(std::string_view payload);

std::string encodeTile(const PackedTile& tile, int width);
PackedTile decodeTile(std::string_view payload, const ImageFormat& format, int width, int height);

}  // namespace skewfield
