#pragma once

#include "kinds/sdf/fit/fit_shape.hpp"
#include "kinds/sdf/fit/thin_parts.hpp"

namespace skewfield {

/// Stores a shape, which must outlive this, as its own faces.
class FaceStorage {
 public:
  FaceStorage(const Shape& shape, uint64_t seed);

  /// Such as "it has flat faces", or empty if a field suits the shape better.
  std::string reasonToUse() const;
  /// The smallest that keeps to the limits, or else the best that keeps to `maxBytes`, where zero is no limit.
  FittedShape fit(const MeshRepair& repair, const SurfaceLimits& limits, size_t maxBytes, const Monitor& monitor) const;

 private:
  FaceModel modelWithin(double error, bool keepsThinParts) const;

  const Shape& shape_;
  ThinParts thin_;
  Mesh boundary_;  ///< in unit coordinates, with its flat faces merged
};

/// Whether a shape has so many faces that a field suits it better, whatever they are like.
bool isTooDenseForFaces(const Shape& shape);

/// The boundary as a closed mesh in the source's coordinates, whose faces point out of the solid.
Mesh meshOfFaces(const FaceModel& model, const UnitFrame& frame);

}  // namespace skewfield
