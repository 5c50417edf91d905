#pragma once

#include <utility>

#include "core/view/picture.hpp"
#include "io/file/files.hpp"

namespace skewfield::io {

inline bool isWritableImage(const Path& path) { return extensionOf(path) == ".png" || extensionOf(path) == ".exr"; }

/// RGBA. A PNG is sRGB with straight alpha; an EXR is linear and premultiplied, as each format expects.
void writePicture(const Path& path, const Picture& picture);

/// Width and height.
std::pair<int, int> imageSize(const Path& path);

}  // namespace skewfield::io
