#pragma once

#include "codec/pixels/plane_residual.hpp"
#include "core/file/bytes.hpp"

namespace skewfield {

/// `earlier` is the channel before, or null. Reading needs the same one.
void putResidual(ByteWriter& writer, const PlaneResidual& residual, const PlaneResidual* earlier, int width);
PlaneResidual getResidual(ByteReader& reader, const PlaneResidual* earlier, int width, int height);

}  // namespace skewfield
