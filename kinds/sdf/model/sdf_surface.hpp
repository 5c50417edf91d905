#pragma once

#include <mutex>

#include "core/mesh/point_tree.hpp"
#include "kinds/sdf/model/sdf_model.hpp"
#include "runtime/sampler.hpp"

namespace skewfield {

/// The zero set of a distance field, which must outlive it.
class SdfSurface final : public SurfaceFinder {
 public:
  explicit SdfSurface(const Sdf& sdf) : sdf_(sdf) {}

  void closestPoints(std::span<const Vec3d> points, std::span<Vec3d> closest) const override;
  void castRays(std::span<const Vec3d> origins, std::span<const Vec3d> directions, std::span<double> distances,
                std::span<Vec3d> normals) const override;

 private:
  void closestInRun(std::span<const Vec3d> points, std::span<Vec3d> closest) const;

  const Sdf& sdf_;
  /// Far from the surface the gradient is too rough to lead to the nearest part, so a search starts from one of these.
  mutable PointTree seeds_;
  mutable std::once_flag seeded_;
};

}  // namespace skewfield
