#pragma once

#include "kinds/sdf/fit/fit_shape.hpp"
#include "kinds/sdf/fit/thin_parts.hpp"

namespace skewfield {

/// Stores a shape, which must outlive this, as its own faces.
class FaceStorage {
 public:
  FaceStorage(const Shape& shape, uint64_t seed);

  const ThinParts& thinParts() const { return thin_; }
  /// In unit coordinates, with its flat faces merged.
  const Mesh& boundary() const { return boundary_; }
  /// The smallest that keeps to the limits, or else the best that keeps to `maxBytes`, where zero is no limit.
  FittedShape fit(const MeshRepair& repair, const SurfaceLimits& limits, size_t maxBytes, const Monitor& monitor) const;

 private:
  FaceModel modelWithin(double error, bool keepsThinParts) const;

  const Shape& shape_;
  ThinParts thin_;
  Mesh boundary_;
};

}  // namespace skewfield
