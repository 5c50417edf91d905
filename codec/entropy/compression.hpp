#pragma once
// General-purpose compression, for what has no model of its own.

#include <string>
#include <string_view>

namespace skewfield {

/// Whether a coder is to be quick, or to make the fewest bytes.
enum class Effort { Fast, Small };

/// A Zstandard frame, or nothing for no bytes.
std::string compressed(std::string_view bytes, Effort effort = Effort::Small);
/// Refuses a frame that declares more than `limit` bytes.
std::string decompressed(std::string_view frame, size_t limit);

/// Compresses records of `width` bytes as planes of each byte's difference from the record before, which suits
/// numbers that change slowly.
std::string compressedRecords(std::string_view records, size_t width, Effort effort = Effort::Small);
std::string decompressedRecords(std::string_view frame, size_t count, size_t width);

}  // namespace skewfield
