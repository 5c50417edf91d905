#include "geometry/solids/offset.hpp"

#include <numbers>

#include "geometry/contour/contour.hpp"
#include "geometry/cuts.hpp"
#include "geometry/solids/boolean.hpp"
#include "geometry/solids/closed_shape.hpp"

namespace skewfield::geometry {
namespace {

/// In unit lengths. A point that is nearer to a face than this has no side or direction in single precision.
constexpr double kOnEdge = 5e-7;
/// Voxels of room around a result, so that the grid's own walls cut none of it.
constexpr double kSpareVoxels = 2;
/// A wall around sheets is meshed with at least so many voxels across the whole.
constexpr double kFewestWallVoxels = 256;
/// More than this would take too much memory.
constexpr double kMostWallVoxels = 1500;
/// The wall itself is this many thick.
constexpr double kVoxelsAcrossWall = 2.2;

/// Unlike a Shape's, these are exact at any distance, which an offset needs to be smooth.
class MeshDistance {
 public:
  explicit MeshDistance(const Mesh& mesh)
      : frame_(frameAround(mesh.bounds())), tree_(unitTriangles(mesh.faces, mesh, frame_)) {}

  Slope unsignedAt(const Vec3d& point) const { return nearest(frame_.toUnit(point)); }

  Slope signedAt(const Vec3d& point, bool enclosed) const {
    const Vec3d unit = frame_.toUnit(point);
    const Slope away = nearest(unit);
    // The nearest face could tell the side sooner, but a simplified mesh may have one that is folded over.
    const bool inside = away.value > kOnEdge * frame_.scale() &&
                        kernels_.windingNumber(tree_, unit.as<float>()) > (enclosed ? -0.5F : 0.5F);
    return away * (inside ? -1 : 1);
  }

 private:
  Slope nearest(const Vec3d& unit) const {
    const cpu::FaceKernels::Nearest face = kernels_.nearest(tree_, unit.as<float>());
    const Vec3d way = -tree_.triangle(face.slot).offsetFrom(unit);
    return {length(way) * frame_.scale(),
            length(way) > kOnEdge ? normalised(way) : tree_.normal(face.slot).as<double>()};
  }

  cpu::FaceKernels kernels_ = cpu::bestFaceKernels();
  UnitFrame frame_;
  FaceTree tree_;
};

/// `slopeAt` changes no faster than a distance, and all of its surface lies within the bounds.
template <typename SlopeAt>
ClosedMesh meshOf(const SlopeAt& slopeAt, const Box3d& bounds, bool enclosed, double voxelSize,
                  const Monitor& monitor) {
  // A grid needs an outside, so a room is meshed as its air.
  const auto function = onEveryCore([&](const Vec3d& point, bool) { return slopeAt(point) * (enclosed ? -1 : 1); });
  Mesh mesh = contour(function, {bounds.padded(kSpareVoxels * voxelSize), voxelSize, true}, monitor);
  if (enclosed) mesh.turnInsideOut();
  return {std::move(mesh), FaceOrigin::Sampled, enclosed};
}

/// The union of two solids, with the corner between them filled by a quarter circle.
Slope filleted(const Slope& first, const Slope& second, double radius) {
  const double one = radius - first.value, other = radius - second.value, reach = std::hypot(one, other);
  if (one <= 0 || other <= 0) return first.value < second.value ? first : second;
  return {radius - reach, (first.gradient * one + second.gradient * other) / reach};
}

}  // namespace

ClosedMesh offset(const ClosedMesh& solid, double distance, const VoxelRule& voxelSize, const Monitor& monitor) {
  if (solid.mesh.faces.empty() || distance == 0) return solid;
  const Box3d bounds = solid.mesh.bounds().padded(solid.enclosed ? -distance : distance);
  if (largest(-bounds.size()) >= 0) return {.enclosed = solid.enclosed};
  const MeshDistance from(solid.mesh);
  const auto slopeAt = [&](const Vec3d& point) {
    const Slope own = from.signedAt(point, solid.enclosed);
    return Slope{own.value - distance, own.gradient};
  };
  return meshOf(slopeAt, bounds, solid.enclosed, voxelSize(largest(bounds.size())), monitor);
}

ClosedMesh hollowed(ClosedMesh solid, double thickness, const VoxelRule& voxelSize, const Monitor& monitor) {
  Mesh inner = offset(solid, -thickness, voxelSize, monitor).mesh;
  if (inner.faces.empty()) {
    monitor.note(fmt::format("--hollow {:g} changed nothing: no part is over twice as thick", thickness));
    return solid;
  }
  inner.turnInsideOut();
  solid.mesh.append(inner);
  return {std::move(solid.mesh), solid.origin == FaceOrigin::Sampled ? FaceOrigin::Sampled : FaceOrigin::Mixed};
}

ClosedMesh blended(const ClosedMesh& first, Operation operation, const ClosedMesh& second, double radius,
                   const VoxelRule& voxelSize, const Monitor& monitor) {
  Box3d bounds = boundsOf(first, operation, {&second, 1});
  if (bounds.empty() || first.mesh.faces.empty() || second.mesh.faces.empty())
    return combined(first, operation, {&second, 1}, monitor);
  const bool enclosed = isEnclosed(first, operation, second);
  const double side = largest(bounds.size());
  if (operation == Operation::Union || enclosed) bounds = bounds.padded(radius);
  // An intersection is the union of two outsides, turned inside out.
  const double firstSign = operation == Operation::Union ? 1 : -1,
               secondSign = operation == Operation::Intersect ? -1 : 1;
  const MeshDistance fromFirst(first.mesh), fromSecond(second.mesh);
  const auto slopeAt = [&](const Vec3d& point) {
    // Where the two surfaces run together, a fillet is this much steeper than a distance.
    return filleted(fromFirst.signedAt(point, first.enclosed) * firstSign,
                    fromSecond.signedAt(point, second.enclosed) * secondSign, radius) *
           (firstSign / std::numbers::sqrt2);
  };
  return meshOf(slopeAt, bounds, enclosed, voxelSize(std::max(side, radius)), monitor);
}

ClosedMesh wallsAround(const Mesh& sheets, double halfThickness, const Monitor& monitor) {
  const Box3d bounds = sheets.bounds().padded(halfThickness);
  const double side = largest(bounds.size()),
               voxelSize = std::min(side / kFewestWallVoxels, 2 * halfThickness / kVoxelsAcrossWall);
  if (side / voxelSize > kMostWallVoxels)
    throw Error("the walls around its open sheets are too thin to combine; give them --shell {:.2g} or more",
                1.1 * kVoxelsAcrossWall * side / kMostWallVoxels);
  const MeshDistance from(sheets);
  const auto slopeAt = [&](const Vec3d& point) {
    const Slope own = from.unsignedAt(point);
    return Slope{own.value - halfThickness, own.gradient};
  };
  return meshOf(slopeAt, bounds, false, voxelSize, monitor);
}

}  // namespace skewfield::geometry
