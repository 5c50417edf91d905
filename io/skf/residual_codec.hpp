#pragma once

#include "core/volume/residual.hpp"

namespace skewfield::io {

std::string encodeResidual(const RegionLayout& layout, const Residual& residual);
Residual decodeResidual(const RegionLayout& layout, std::string_view bytes);

}  // namespace skewfield::io
