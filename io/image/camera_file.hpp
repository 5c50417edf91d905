#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "core/view/camera.hpp"
#include "io/file/files.hpp"

namespace skewfield::io {

struct View {
  Camera camera;
  Path photo;  ///< as the file names it, with .png added if it has no image extension
};

using PhotoSize = std::function<std::pair<int, int>(const Path&)>;

/// NeRF's transforms.json. `photoSize` is asked only about views that give no size of their own.
std::vector<View> parseCameras(std::string_view bytes, const PhotoSize& photoSize);

}  // namespace skewfield::io
