#pragma once
// A USD layer in its text form, with one Volume whose fields are grids in other files.

#include "core/base/vec3.hpp"
#include "core/file/files.hpp"
#include "core/voxels/voxel_grid.hpp"

namespace skewfield::io {

inline bool isUsdStage(const Path& path) { return extensionOf(path) == ".usda"; }

struct UsdFrame {
  std::optional<int> number;  ///< none for a volume that does not change
  std::vector<GridHeader> grids;
  Box3d bounds;
  std::string asset;  ///< the path of its grids, as the layer is to give it
};

struct UsdStage {
  std::string name;
  std::vector<UsdFrame> frames;
  double framesPerSecond = 0;
  bool zUp = false;
  std::string model;  ///< if the grids are in one: its path, which makes it a dependency for any tool
};

std::string usdText(const UsdStage& stage);

}  // namespace skewfield::io
