#pragma once

#include <Eigen/Core>

#include "core/base/vec3.hpp"

namespace skewfield {

template <typename T>
Eigen::Matrix<T, 3, 1> toEigen(const Vec3<T>& v) {
  return {v.x, v.y, v.z};
}

template <typename Derived>
Vec3<typename Derived::Scalar> fromEigen(const Eigen::MatrixBase<Derived>& expression) {
  const auto& v = expression.eval();
  return {v(0), v(1), v(2)};
}

}  // namespace skewfield
