#pragma once

#include "core/base/random.hpp"
#include "core/base/vec3.hpp"

namespace skewfield {

/// Maps a shape's bounds, with a margin, into the unit cube. All single-precision work happens there, so that a
/// shape far from the origin or of any size loses nothing.
class UnitFrame {
 public:
  explicit UnitFrame(const Box3d& bounds)
      : bounds_(bounds), box_(bounds.padded(kMargin * largest(bounds.size()))), scale_(largest(box_.size())) {}

  const Box3d& bounds() const { return bounds_; }
  /// World units per unit.
  double scale() const { return scale_; }
  Vec3d toUnit(const Vec3d& world) const { return (world - box_.low) / scale_; }
  Vec3d toWorld(const Vec3d& unit) const { return box_.low + unit * scale_; }
  /// Where the field is trained, in unit coordinates.
  Box3f domain() const { return {{}, toUnit(box_.high).as<float>()}; }
  /// The longest side and the diagonal of the bounds, in unit lengths.
  float side() const { return static_cast<float>(largest(bounds_.size()) / scale_); }
  float diagonal() const { return static_cast<float>(length(bounds_.size() / scale_)); }

 private:
  static constexpr double kMargin = 0.0625;

  Box3d bounds_, box_;
  double scale_;
};

struct SurfacePoint {
  Vec3f position, normal;
  bool fromSource = true;  ///< false on a patch over a hole, which is nobody's ground truth
};

/// A solid with exact answers, in the unit coordinates of its frame. Safe to call from many threads.
class Shape {
 public:
  virtual ~Shape() = default;

  virtual const UnitFrame& frame() const = 0;
  virtual double area() const = 0;
  /// A random point near the place that `share`, in [0, 1), names along the surface's total area.
  virtual SurfacePoint surfacePoint(double share, Random& random) const = 0;
  /// Negative inside. `guess` is an expected bound on its size, which only speeds up the search.
  virtual float signedDistance(const Vec3f& point, float guess) const = 0;
  virtual bool contains(const Vec3f& point) const = 0;
};

}  // namespace skewfield
