#pragma once

#include "runtime/reader.hpp"

namespace skewfield {

const Reader& sequenceReader();

}  // namespace skewfield
