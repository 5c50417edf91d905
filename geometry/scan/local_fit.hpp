#pragma once
// Surfaces that are fitted to a point's neighbours by weighted least squares.

#include "geometry/scan/neighbours.hpp"

namespace skewfield::geometry {

struct LocalPlane {
  Vec3f centre, normal;  ///< which may point either way
  float scatter = 0;     ///< the share of the points' variance that lies along the normal: 0 to 1/3
  float width = 0;       ///< the share that lies across their longest way, in the plane: 0 to 1/2
};

LocalPlane planeThrough(std::span<const ScanPoint> points, const Nearby& nearby);

/// Fits a quadric height field over the point's own normal, and gives the point's place and normal on it. With
/// `oriented`, neighbours that face another way are left out, since they lie across a wall or around an edge.
ScanPoint ontoQuadric(const ScanPoint& point, std::span<const ScanPoint> points, const Nearby& nearby, bool oriented);

}  // namespace skewfield::geometry
