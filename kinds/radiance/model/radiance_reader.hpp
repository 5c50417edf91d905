#pragma once

#include "runtime/reader.hpp"

namespace skewfield {

const Reader& radianceReader();

}  // namespace skewfield
