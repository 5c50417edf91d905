#include "core/voxels/placement.hpp"

namespace skewfield {
namespace {

/// The width of a voxel at a depth, in widths of the near plane.
double spread(const Placement::Frustum& frustum, double depth) {
  return (1 + (1 / frustum.taper - 1) * depth / frustum.depth) / frustum.box.size().x;
}

}  // namespace

Vec3d Placement::toWorld(Vec3d index) const {
  if (frustum) {
    const double depth = (index.z - frustum->box.low.z) * frustum->depth / frustum->box.size().z;
    index = (index - frustum->box.centre()) * spread(*frustum, depth);
    index.z = depth;
  }
  return origin + axes[0] * index.x + axes[1] * index.y + axes[2] * index.z;
}

Vec3d Placement::toIndex(const Vec3d& world) const {
  const Vec3d offset = world - origin, across = cross(axes[1], axes[2]);
  const Vec3d local =
      Vec3d{dot(offset, across), dot(offset, cross(axes[2], axes[0])), dot(offset, cross(axes[0], axes[1]))} /
      dot(axes[0], across);
  if (!frustum) return local;
  Vec3d index = frustum->box.centre() + local / spread(*frustum, local.z);
  index.z = frustum->box.low.z + local.z * frustum->box.size().z / frustum->depth;
  return index;
}

double Placement::voxelSize() const {
  if (!frustum) return std::min({length(axes[0]), length(axes[1]), length(axes[2])});
  const Vec3d near{frustum->box.centre().x, frustum->box.centre().y, frustum->box.low.z};
  const auto side = [&](const Vec3d& step) { return length(toWorld(near + step) - toWorld(near)); };
  return std::min({side({1, 0, 0}), side({0, 1, 0}), side({0, 0, 1})});
}

}  // namespace skewfield
