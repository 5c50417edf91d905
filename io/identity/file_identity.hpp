#pragma once
// What tells one file from another: its hash, and whether this program wrote it.

#include "core/file/files.hpp"

namespace skewfield::io {

/// Meshes and images carry this where their format names the program that wrote them.
constexpr const char* kWriterName = "Skewfield";
/// Marks a page, a movie or an include, where a user's own might well have the name alone.
constexpr std::string_view kWriterMark = "Written by Skewfield";

/// XXH64 with a seed of 0, which is what `xxhsum` prints.
uint64_t hashOfFile(const Path& path);
std::vector<uint64_t> hashesOfFiles(std::span<const Path> paths);
uint64_t hashOfBytes(std::string_view bytes, uint64_t seed = 0);

/// Whether a file has these words near its start. Another program that saves it again puts its own name there.
bool namesUsAsWriter(const Path& path, std::string_view words = kWriterName);

}  // namespace skewfield::io
