#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/base/error.hpp"
#include "core/mesh/triangle.hpp"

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

/// With `margin` around the bounds. Throws if they are too large or too small to compute with.
inline UnitFrame frameAround(const Box3d& bounds, double margin = 0) {
  const double side = largest(bounds.size());
  if (!(side >= 1e-100 && side + 2 * margin <= 1e100))
    throw Error("its size, {:g}, is outside the range 1e-100 to 1e100", side + 2 * margin);
  return UnitFrame(bounds.padded(margin));
}

struct SurfacePoint {
  Vec3f position, normal;
  bool fromSource = true;  ///< false on a patch over a hole, which is nobody's ground truth
  bool onSheet = false;    ///< on the wall that an open sheet was given
  bool buried = false;     ///< in such a wall, or in a crevice that the repair left: no surface to keep
  uint32_t part = 0;       ///< the same for all faces of the parts that touch
  float slack = 1;         ///< its error counts as this many times smaller
};

/// The way straight through a wall, or over a gap, to a face that is about parallel.
struct Crossing {
  float length = 0;
  bool toOtherPart = false;  ///< the two faces belong to parts that do not touch
};

/// How a mesh is read as a solid. A model keeps this, so that it can be compared with its mesh again.
struct MeshRepair {
  /// Above zero, every open part becomes a wall of this thickness, in the mesh's units.
  double shell = 0;
  /// Between parts that touch, a gap that is narrower than this is filled. In unit lengths.
  float weldGap = 0;
  bool keepOrientation = false;
};

/// The triangles that a solid is made of. They share no vertices yet, and have cracks where they were cut.
struct ShapeFaces {
  std::span<const Triangle> boundary, caps;  ///< the source's exposed faces, and the patches over its holes
  std::span<const Triangle> sheets;          ///< the middles of walls
  float halfShell = 0;                       ///< half of those walls' thickness
};

/// A solid with exact answers, in the unit coordinates of its frame. Safe to call from many threads.
class Shape {
 public:
  virtual ~Shape() = default;

  virtual const UnitFrame& frame() const = 0;
  virtual double area() const = 0;
  /// A random point of a stretch of the surface's total area, which runs from 0 to 1. A stretch mostly lies in one
  /// place.
  virtual SurfacePoint surfacePoint(double start, double width, Random& random) const = 0;
  /// One of `count` random points that are spread evenly.
  SurfacePoint spreadPoint(size_t index, size_t count, Random& random) const {
    const double width = 1 / static_cast<double>(count);
    return surfacePoint(static_cast<double>(index) * width, width, random);
  }
  /// Negative inside. `guess` is an expected bound on its size, which only speeds up the search.
  virtual float signedDistance(const Vec3f& point, float guess) const = 0;
  virtual bool contains(const Vec3f& point) const = 0;
  /// From a point of the surface, along its normal times `side`: -1 through a wall, 1 over a gap.
  virtual std::optional<Crossing> crossing(const SurfacePoint& from, float side, float limit) const = 0;
  /// The corners of the surface and points along its edges, which random points all but never meet.
  virtual std::vector<Vec3f> landmarks(size_t most) const = 0;
  /// Whether all space beyond the bounds is inside, as it is around a room.
  virtual bool enclosed() const = 0;
  /// None, for a shape that is not made of triangles.
  virtual ShapeFaces faces() const { return {}; }
};

}  // namespace skewfield
