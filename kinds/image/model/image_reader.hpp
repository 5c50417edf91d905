#pragma once

#include "runtime/reader.hpp"

namespace skewfield {

const Reader& imageReader();

}  // namespace skewfield
