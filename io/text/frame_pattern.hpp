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
  /// If the name has a number with a fraction in the frame's place, such as 1001.25.
  std::optional<double> subFrameOf(std::string_view name) const;

  Path folder;
  std::string prefix, suffix;
  int width = 1;
};

/// The one pattern that all the names follow, as frames or sub-frames. Throws if they follow none.
FramePattern patternOf(const std::vector<std::string>& names);

/// True for a pattern that is not itself a file's name, and for a folder with .vdb or .nvdb files.
bool isSequence(const Path& path);

struct FrameFiles {
  std::map<int, Path> frames;
  std::multimap<double, Path> subFrames;
};

/// The files of such a sequence. Throws if there is no whole frame, or if two have one number.
FrameFiles findFrames(const Path& path);
/// The numbers of the files that follow a pattern, in no order. Its folder need not exist.
std::vector<int> existingFrames(const FramePattern& pattern);

}  // namespace skewfield::io
