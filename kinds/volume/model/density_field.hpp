#pragma once
// A density that is only a field: a sum of box splines, less a floor, to a power. Where the sum is under the floor the
// density is exactly zero, so the field needs no topology.

#include <cmath>

#include "core/file/bytes.hpp"
#include "core/spline/packed_splines.hpp"

namespace skewfield {

/// Ripples of the sum in empty space stay under this.
constexpr float kDensityFloor = 0.0625F;

/// Where the splines lie among a grid's voxels.
struct DensityLattice {
  Vec3i centre;       ///< the voxel in the middle of the unit cube
  float spacing = 1;  ///< the side of a cube that holds one of the finest vertices, in voxels

  double voxelsPerUnit() const { return double{spacing} / vertexSpacing(kFinestSplineLevel); }
  double voxelsPerCell() const { return voxelsPerUnit() / (kSplineShrink * cellsPerUnit(kFinestSplineLevel)); }
  Vec3f toUnit(const Vec3d& index) const {
    return ((index - centre.as<double>()) / voxelsPerUnit() + Vec3d::all(0.5)).as<float>();
  }
  /// A displacement in voxels as one in cells. It is symmetric, so it also turns slopes per cell into slopes per voxel.
  Vec3d skewed(const Vec3d& offset) const {
    return (offset + Vec3d::all((offset.x + offset.y + offset.z) / 3)) / voxelsPerCell();
  }
  /// As a NodeTable counts places.
  Vec3d toPlace(const Vec3d& index) const { return skewed(index - centre.as<double>()) + Vec3d::all(kMiddle); }
  Vec3d toIndex(const Vec3d& place) const {
    const Vec3d offset = (place - Vec3d::all(kMiddle)) * voxelsPerCell();
    return centre.as<double>() + offset - Vec3d::all((offset.x + offset.y + offset.z) / 6);
  }
  /// How far a finest spline reaches from its vertex along each axis, in voxels.
  double reach() const { return voxelsPerCell() * 5 / 3; }

  static constexpr double kMiddle = 2 << kFinestSplineLevel;
};

/// From the sum of the splines to the density.
struct DensityCurve {
  double peak = 1;
  float power = 2;

  double densityAt(float sum) const { return sum > kDensityFloor ? peak * std::pow(sum - kDensityFloor, power) : 0; }
};

/// What a density field of either basis starts with.
struct DensityHead {
  DensityLattice lattice;
  DensityCurve curve;
  Box3d bounds;  ///< in voxels; it holds all of the density
  /// In a sequence, so many of the coarsest levels of the frame before are still to be added to this one's.
  int inheritedLevels = 0;
};

struct DensityField : DensityHead {
  PackedSplines splines;
};

/// The same field with nothing left to inherit.
DensityField wholeField(DensityField field, const PackedSplines& previous);

void putDensityHead(ByteWriter& writer, const DensityHead& field);
DensityHead getDensityHead(ByteReader& reader);
std::string encodeDensityField(const DensityField& field);
DensityField decodeDensityField(std::string_view bytes);

}  // namespace skewfield
