#pragma once

#include <vector>

#include "core/base/vec3.hpp"

namespace skewfield {

constexpr size_t kMaxScanPoints = 150'000'000;

/// Points of a surface as a scanner gives them, with noise and outliers.
struct PointCloud {
  std::vector<Vec3d> points;
  std::vector<Vec3f> normals;  ///< one for each, of any length; or none
};

}  // namespace skewfield
