#pragma once

#include <optional>
#include <vector>

#include "core/field/backend.hpp"
#include "core/mesh/shape.hpp"

namespace skewfield {

/// The thin walls and narrow gaps of a shape, as found from random points of its surface. Lengths are in units.
class ThinParts {
 public:
  /// The middle of a wall or a gap.
  struct Core {
    Vec3f position, normal;
    float across = 0;  ///< its thickness: negative for a wall
    bool betweenParts = false;
    float slack = 1;  ///< as SurfacePoint::slack
  };
  /// What a field has lost of the walls, or of the gaps.
  struct Loss {
    Core example;      ///< one of middling thickness
    double share = 0;  ///< of the surface
  };

  ThinParts(const Shape& shape, size_t points, uint64_t seed);

  /// The thickness of the thinnest wall or rod that is more than a speck, or 0 if none is thin.
  float thinnestWall() const;
  /// Of the surface.
  double shareOfWallsUnder(float thickness) const;
  /// Those across which the field never has the right sign.
  std::vector<Core> lostBy(const Evaluator& field) const;
  /// The walls (`side` -1) or gaps (1) among these, if they are more than a mean error of `error` excuses.
  std::optional<Loss> seriousLoss(std::vector<Core> lost, float side, float error) const;

 private:
  const Shape& shape_;
  std::vector<Core> cores_;
  size_t points_;
};

}  // namespace skewfield
