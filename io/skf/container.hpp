#pragma once
// The outer layer of a .skf file: a header and typed, checksummed chunks. See docs/format.md.

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace skewfield::io {

constexpr uint32_t kFormatVersion = 1;

struct Chunk {
  std::string_view type;   ///< four characters
  std::string_view codec;  ///< four characters
  std::string_view payload;
  bool required = true;  ///< a reader that does not know the type or codec must refuse the file
};

constexpr Chunk kSdfChunk{"SDF ", "oct1"}, kVolumeChunk{"VOL ", "zst1"}, kGridChunk{"GRID", "reg1"};

std::string writeContainer(const std::vector<Chunk>& chunks);

/// Checks the whole file, and returns views of the chunks whose type and codec are among those above.
std::vector<Chunk> readContainer(std::string_view bytes);

}  // namespace skewfield::io
