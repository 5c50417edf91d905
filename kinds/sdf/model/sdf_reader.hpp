#pragma once

#include "runtime/reader.hpp"

namespace skewfield {

const Reader& sdfReader();

}  // namespace skewfield
