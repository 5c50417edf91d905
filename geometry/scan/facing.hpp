#pragma once
// Which way a scan's normals point.

#include "core/mesh/triangle.hpp"
#include "geometry/scan/neighbours.hpp"

namespace skewfield::geometry {

/// For each point, the area of the surface that it stands for.
std::vector<float> areasOf(std::span<const ScanPoint> points, const Neighbours& neighbours);
/// A triangle around each point, which faces as its normal does and has `cover` times its area.
std::vector<Triangle> splatsOf(std::span<const ScanPoint> points, std::span<const float> areas, float cover);

/// Whether nearly all the points have a normal, on the same side as their neighbours'.
bool areOriented(std::span<const ScanPoint> points, const Neighbours& neighbours);
/// Whether oriented normals point into what the points enclose.
bool faceInward(std::span<const ScanPoint> points, const Neighbours& neighbours);

/// Turns each normal outward. They are made to agree along a maximum spanning tree (Hoppe et al., 1992). That can go
/// wrong across a thin wall or a sharp edge, so there the side from which rays escape decides.
void orientOutward(std::span<ScanPoint> points);

}  // namespace skewfield::geometry
