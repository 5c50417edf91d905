#pragma once

#include "runtime/reader.hpp"

namespace skewfield {

const Reader& volumeReader();

}  // namespace skewfield
