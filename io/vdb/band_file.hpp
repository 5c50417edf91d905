#pragma once

#include <cstdint>

#include "core/file/files.hpp"
#include "core/mesh/mesh.hpp"
#include "core/voxels/narrow_band.hpp"
#include "io/vdb/volume_io.hpp"

namespace skewfield::io {

/// Writes a level set named "surface", or a fog volume named "density". Returns its number of active voxels.
uint64_t writeBand(const Path& path, NarrowBand band, bool asFog, const GridFileFormat& format);

/// The closed surface of the band, facing outward.
Mesh meshOfBand(NarrowBand band);

}  // namespace skewfield::io
