#pragma once
// What Debian's OpenImageIO drops or spoils: a PNG's EXIF, and a WebP's EXIF, profile and straight alpha.

#include <istream>
#include <optional>
#include <string>

namespace skewfield::io {

/// Empty if it has none.
std::string pngExif(std::istream& png);

/// Nothing if it has none, or is damaged.
std::optional<int> exifOrientation(std::string_view exif);

/// The chunk with this four-letter name, or nothing.
std::string webpChunk(std::string_view webp, const char* name);
/// The first frame, as RGBA bytes with straight alpha.
std::string webpPixels(std::string_view webp);

}  // namespace skewfield::io
