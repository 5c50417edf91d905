#pragma once

#include "core/mesh/face_set.hpp"
#include "core/mesh/shape.hpp"
#include "cpu/faces/face_kernels.hpp"

namespace skewfield {

/// A solid that is stored as its own faces.
struct FaceModel {
  Vec3i steps;          ///< of the vertices' grid, across the bounds
  FaceSet boundary;     ///< facing out of the solid
  FaceSet sheets;       ///< the middles of walls, which are added to it
  float halfShell = 0;  ///< half of those walls' thickness, in unit lengths
  /// The boundary is closed and does not cross itself, so a face tells the side of a point however far away.
  bool watertight = false;

  /// In the source's coordinates.
  Vec3d placeOf(const Vec3i& vertex, const Box3d& bounds) const {
    return bounds.low +
           bounds.size() * Vec3d{1.0 * vertex.x / steps.x, 1.0 * vertex.y / steps.y, 1.0 * vertex.z / steps.z};
  }
};

/// Exact answers from a FaceModel, in unit coordinates. They take no lock and no memory.
class FaceSolid {
 public:
  struct Nearest {
    double distance = HUGE_VAL;  ///< negative inside
    Vec3d point, gradient;
  };
  struct Hit {
    double distance;
    Vec3d normal;
  };

  /// `enclosed` says that all space beyond the bounds is inside.
  FaceSolid(const FaceModel& model, const UnitFrame& frame, bool enclosed);

  Nearest nearestTo(const Vec3d& point) const;
  bool hasSheets() const { return sheets_.size() > 0; }
  /// Where a ray from within the domain first meets the surface. Its direction has unit length. If there are sheets, it
  /// must start outside the solid.
  std::optional<Hit> firstHit(const Vec3d& origin, const Vec3d& direction) const;

  const FaceTree& boundary() const { return boundary_; }
  const FaceTree& sheets() const { return sheets_; }
  std::span<const Face> neighbours() const { return neighbours_; }
  double trustedReach() const { return trustedReach_; }

 private:
  /// With a distance that is not negative.
  Nearest nearestOf(const FaceTree& tree, const Vec3d& point, cpu::FaceKernels::Nearest& face) const;
  /// The normal that tells which side of the boundary the point is on, or zero if the faces around it cannot.
  Vec3d pseudonormal(const Vec3d& point, const Nearest& nearest, const cpu::FaceKernels::Nearest& face) const;

  cpu::FaceKernels kernels_ = cpu::bestFaceKernels();
  FaceTree boundary_, sheets_;
  /// For each slot, the one across each of its sides, unless that is a border, a junction or a fold.
  std::vector<Face> neighbours_;
  Box3d domain_;
  double halfShell_, trustedReach_;
  bool enclosed_;
};

}  // namespace skewfield
