#pragma once

#include <string>
#include <string_view>

#include "codec/container/container.hpp"
#include "core/field/query_backend.hpp"
#include "kinds/image/model/image_tile.hpp"

namespace skewfield {

constexpr Chunk kImageChunk{"IMG ", "hdr1"};
constexpr Chunk kTaggedImageChunk{"IMG ", "hdr2", 2};
constexpr Chunk kTileChunk{"TILE", "net2", 2};
constexpr Chunk kFormat1TileChunk{"TILE", "res1"};
/// A tile with some numbers that are kept exactly.
constexpr Chunk kPartlyExactTileChunk{"TILE", "net3", 3};

/// The codec that a header needs.
const Chunk& chunkFor(const ImageHeader& header);
std::string encodeImageHeader(const ImageHeader& header);
ImageHeader decodeImageHeader(std::string_view payload, bool tagged = false);
ImageHeader readImageHeader(const Container& file);

/// The pixels of the chunk at `index`, whatever its codec.
Planes readTile(const Container& file, size_t index, const ImageHeader& header, int width, int height,
                const QueryBackend& backend);

}  // namespace skewfield
