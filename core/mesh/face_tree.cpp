#include "core/mesh/face_tree.hpp"

namespace skewfield {
namespace {

/// A dipole stands for its triangles beyond this many of their radii.
constexpr float kDipoleReach = 2;
/// A box is this much larger for a ray, so that rounding loses no face that lies in its wall.
constexpr float kRayMargin = 1e-6F;

template <typename TriangleAt>
BoxTree treeAround(size_t count, const TriangleAt& triangleAt) {
  std::vector<Box3f> boxes(count);
  for (size_t at = 0; at < count; ++at) boxes[at] = triangleAt(at).bounds();
  return BoxTree(boxes);
}

Vec3d shearOf(const Vec3d& a, const Vec3d& b) {
  return {a.x * b.y + a.y * b.x, a.y * b.z + a.z * b.y, a.z * b.x + a.x * b.z};
}

void setLane(float (&rows)[3][FaceTree::kWidth], size_t lane, const Vec3f& vector) {
  for (int axis = 0; axis < 3; ++axis) rows[axis][lane] = vector[axis];
}

/// Sums over some triangles.
struct Moments {
  double area = 0;
  Vec3d areaVector, weightedCentre;
  Vec3d moment, shear;  ///< about the origin

  void add(const Moments& other) {
    area += other.area;
    areaVector += other.areaVector;
    weightedCentre += other.weightedCentre;
    moment += other.moment;
    shear += other.shear;
  }
};

}  // namespace

template <typename TriangleAt>
FaceTree::FaceTree(size_t count, const TriangleAt& triangleAt)
    : boxes_(treeAround(count, triangleAt)), leaves_((count + kWidth - 1) / kWidth), dipoles_(boxes_.nodes().size()) {
  for (size_t slot = 0; slot < leaves_.size() * kWidth; ++slot) {
    Leaf& leaf = leaves_[slot / kWidth];
    Triangle face = triangleAt(boxes_.items()[std::min(slot, count - 1)]);
    if (slot >= count) face.b = face.c = face.a;
    setLane(leaf.corners[0], slot % kWidth, face.a);
    setLane(leaf.corners[1], slot % kWidth, face.b);
    setLane(leaf.corners[2], slot % kWidth, face.c);
    setLane(leaf.normal, slot % kWidth, face.normal());
  }
  findDipoles();
}

FaceTree::FaceTree(std::span<const Vec3f> vertices, std::span<const Face> faces)
    : FaceTree(faces.size(), [&](size_t at) {
        return Triangle{vertices[faces[at][0]], vertices[faces[at][1]], vertices[faces[at][2]]};
      }) {}

FaceTree::FaceTree(std::span<const Triangle> triangles)
    : FaceTree(triangles.size(), [&](size_t at) { return triangles[at]; }) {}

float FaceTree::radiusOf(int32_t child, const Vec3f& centre) const {
  float radius = 0;
  for (size_t lane = 0; lane < kWidth; ++lane) {
    if (child < 0) {
      for (const auto& corner : leaves_[~child].corners)
        radius = std::max(radius, length(laneOf(corner, lane) - centre));
    } else if (boxes_.nodes()[child].children[lane] != 0) {
      const Dipoles& below = dipoles_[child];
      radius = std::max(
          radius, length(laneOf(below.centre, lane) - centre) + std::sqrt(below.nearSquared[lane]) / kDipoleReach);
    }
  }
  return radius;
}

void FaceTree::findDipoles() {
  std::vector<Moments> ofNode(dipoles_.size());
  for (size_t index = dipoles_.size(); index-- > 0;) {
    const BoxTree::Node& node = boxes_.nodes()[index];
    for (int lane = 0; lane < kWidth && node.children[lane] != 0; ++lane) {
      const int32_t child = node.children[lane];
      Moments sums = child > 0 ? ofNode[child] : Moments();
      for (size_t slot = 0; child < 0 && slot < kWidth; ++slot) {
        const Triangle face = triangle(static_cast<size_t>(~child) * kWidth + slot);
        const Vec3d area = face.areaVector().as<double>(), middle = face.centroid().as<double>();
        sums.add({length(area), area, middle * length(area), middle * area, shearOf(middle, area)});
      }
      ofNode[index].add(sums);
      const Box3f box = node.box(lane);
      const Vec3f centre = sums.area > 0 ? (sums.weightedCentre / sums.area).as<float>() : box.centre();
      const float reach =
          kDipoleReach * std::min(length(highest(box.high - centre, centre - box.low)), radiusOf(child, centre));
      setLane(dipoles_[index].centre, lane, centre);
      setLane(dipoles_[index].areaVector, lane, sums.areaVector.as<float>());
      setLane(dipoles_[index].moment, lane, (sums.moment - centre.as<double>() * sums.areaVector).as<float>());
      setLane(dipoles_[index].shear, lane, (sums.shear - shearOf(centre.as<double>(), sums.areaVector)).as<float>());
      dipoles_[index].nearSquared[lane] = reach * reach;
    }
  }
}

std::optional<FaceTree::Hit> FaceTree::firstHit(const Vec3d& origin, const Vec3d& direction) const {
  constexpr double kSteepest = 1e30;
  Vec3d inverse;
  for (int axis = 0; axis < 3; ++axis) inverse[axis] = std::clamp(1 / direction[axis], -kSteepest, kSteepest);
  Hit best{HUGE_VAL, 0};
  const auto isCrossed = [&](const Box3f& box) {
    const Box3f wide = box.padded(kRayMargin);
    const Vec3d one = (wide.low.as<double>() - origin) * inverse, other = (wide.high.as<double>() - origin) * inverse;
    return std::max(0.0, largest(lowest(one, other))) <= std::min(best.distance, -largest(-highest(one, other)));
  };
  boxes_.visit(isCrossed, [&](size_t slot) {
    const Triangle face = triangle(slot);
    const Vec3d a = face.a.as<double>() - origin, b = face.b.as<double>() - origin, c = face.c.as<double>() - origin;
    // Neighbours get the same number for their edge, but for its sign, so no ray slips between them.
    const Vec3d sides{dot(direction, cross(b, c)), dot(direction, cross(c, a)), dot(direction, cross(a, b))};
    if (largest(sides) > 0 && largest(-sides) > 0) return;
    const double distance = dot(a * sides.x + b * sides.y + c * sides.z, direction) / (sides.x + sides.y + sides.z);
    if (distance >= 0 && distance < best.distance && normal(slot) != Vec3f()) best = {distance, slot};
  });
  return std::isfinite(best.distance) ? std::optional(best) : std::nullopt;
}

}  // namespace skewfield
