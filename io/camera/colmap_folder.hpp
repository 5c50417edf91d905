#pragma once
// Finds COLMAP's models in a project's folder, and the photos that belong to each.

#include "core/base/monitor.hpp"
#include "io/camera/camera_file.hpp"

namespace skewfield::io {

/// By its name.
bool isColmapFile(const Path& path);
/// A file of each model in the folder or a little below it, which says where the model is and in which form.
std::vector<Path> colmapModelsAt(const Path& path);

struct ColmapModel {
  Path folder;
  std::vector<View> views;
  std::vector<Path> photoFolders;  ///< the likeliest first
};

/// The best of the models at the path. `images` is where the photos are, or empty to look near each model.
ColmapModel chooseColmapModel(const Path& path, const Path& images, const Monitor& monitor);

}  // namespace skewfield::io
