#pragma once

#include <string>

namespace skewfield::io {

std::string fromBase64(std::string_view text);
std::string toBase64(std::string_view bytes);

}  // namespace skewfield::io
