#pragma once

#include <string>
#include <string_view>

#include "codec/container/container.hpp"
#include "kinds/image/model/image_tile.hpp"

namespace skewfield {

constexpr Chunk kImageChunk{"IMG ", "hdr1"}, kTileChunk{"TILE", "res1"};

std::string encodeImageHeader(const ImageHeader& header);
ImageHeader decodeImageHeader(std::string_view payload);

std::string encodeTile(const PackedTile& tile, int width);
PackedTile decodeTile(std::string_view payload, const ImageFormat& format, int width, int height);
/// The pixels of the chunk at `index`, whatever its codec.
Planes readTile(const Container& file, size_t index, const ImageHeader& header, int width, int height,
                const Backend& backend);

}  // namespace skewfield
