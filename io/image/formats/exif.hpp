#pragma once

#include "io/image/formats/decoder.hpp"

namespace skewfield::io {

/// What a JPEG's EXIF starts with, and some others' too.
constexpr std::string_view kExifPrefix("Exif\0\0", 6);

/// What is missing or damaged keeps its default.
Exif parseExif(std::string_view bytes);

}  // namespace skewfield::io
