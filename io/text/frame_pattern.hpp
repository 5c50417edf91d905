#pragma once

#include <map>
#include <optional>
#include <vector>

#include "core/file/files.hpp"

namespace skewfield::io {

/// The name of a sequence of files: a path whose last part has #, ####, %04d or $F4 where the frame's number goes.
struct FramePattern {
  /// Nothing if there is no such mark. Of several, the last counts.
  static std::optional<FramePattern> parse(const Path& path);

  Path path(int frame) const { return folder / fmt::format("{}{:0{}}{}", prefix, frame, width, suffix); }
  /// If the name is of a frame, however it is padded. Throws if its number is too long.
  std::optional<int> frameOf(std::string_view name) const;

  Path folder;
  std::string prefix, suffix;
  int width = 1;
};

/// The one pattern that all the names follow. Throws if they follow none.
FramePattern patternOf(const std::vector<std::string>& names);

/// True for a pattern that is not itself a file's name, and for a folder with .vdb or .nvdb files.
bool isSequence(const Path& path);
/// The files of such a sequence, by frame. Throws if there is none, or if two have one number.
std::map<int, Path> findFrames(const Path& path);

}  // namespace skewfield::io
