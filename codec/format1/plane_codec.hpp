#pragma once

#include "codec/format1/plane_residual.hpp"
#include "core/file/bytes.hpp"

namespace skewfield {

/// `earlier` is the channel before, or null.
PlaneResidual getResidual(ByteReader& reader, const PlaneResidual* earlier, int width, int height);

}  // namespace skewfield
