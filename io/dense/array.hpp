#pragma once

#include <string>
#include <vector>

#include "core/view/image_format.hpp"

namespace skewfield::io {

/// Numbers in C's order, which a job hands to its caller in place of a file.
struct Array {
  Depth type = Depth::Byte;
  std::vector<size_t> shape;
  std::string bytes;
};

}  // namespace skewfield::io
