#pragma once

#include "kinds/common/model/reader.hpp"

namespace skewfield {

const Reader& volumeReader();

}  // namespace skewfield
