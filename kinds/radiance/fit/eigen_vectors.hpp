#pragma once

#include <Eigen/Dense>

#include "core/base/vec3.hpp"

namespace skewfield {

inline Eigen::Vector3d toEigen(const Vec3d& v) { return {v.x, v.y, v.z}; }
inline Vec3d fromEigen(const Eigen::Vector3d& v) { return {v.x(), v.y(), v.z()}; }

}  // namespace skewfield
