#pragma once
// The mark by which a baked file of grids is told from a source, which nothing could make again.

#include "core/file/files.hpp"

namespace skewfield::io {

/// A .vdb's metadata has the mark under this key.
constexpr const char* kMarkKey = "skewfield_bake";
/// And the file's identifier under this one. A host that saves the grids again may keep the mark, but its file has a
/// new identifier, and holds the user's own work.
constexpr const char* kMarkedFileKey = "skewfield_bake_id";
/// How every mark starts. The model's error follows.
constexpr std::string_view kMarkStart = "Baked by Skewfield from a model with ";

struct BakeMark {
  std::string text;        ///< empty if the file has none
  bool untouched = false;  ///< it is the very file that the bake wrote
};

/// Of a .vdb or a .nvdb. A file that cannot be read has none.
BakeMark findBakeMark(const Path& path);

}  // namespace skewfield::io
