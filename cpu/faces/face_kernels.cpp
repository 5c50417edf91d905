// The lanes are a node's children, or a leaf's triangles, so one point is as quick as a point of a batch.
#include "cpu/faces/face_kernels.hpp"

#include <bit>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/faces/face_kernels.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace skewfield::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t kWidth = FaceTree::kWidth;
using Floats = hn::CappedTag<float, kWidth>;
using Doubles = hn::CappedTag<double, kWidth>;
/// Keeps a division by a length of zero finite.
constexpr float kTinySquare = 1e-20F;

/// A vector in each lane.
template <typename Tag>
struct Vectors {
  hn::Vec<Tag> x, y, z;
};

template <typename Tag>
HWY_INLINE Vectors<Tag> minus(const Vectors<Tag>& a, const Vectors<Tag>& b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}
template <typename Tag>
HWY_INLINE hn::Vec<Tag> inner(const Vectors<Tag>& a, const Vectors<Tag>& b) {
  return hn::MulAdd(a.x, b.x, hn::MulAdd(a.y, b.y, a.z * b.z));
}
template <typename Tag>
HWY_INLINE Vectors<Tag> outer(const Vectors<Tag>& a, const Vectors<Tag>& b) {
  return {hn::MulSub(a.y, b.z, a.z * b.y), hn::MulSub(a.z, b.x, a.x * b.z), hn::MulSub(a.x, b.y, a.y * b.x)};
}
template <typename Tag>
HWY_INLINE Vectors<Tag> everywhere(Tag tag, const Vec3f& point) {
  return {hn::Set(tag, point.x), hn::Set(tag, point.y), hn::Set(tag, point.z)};
}
HWY_INLINE Vectors<Floats> loaded(Floats tag, const float (&rows)[3][kWidth], size_t at) {
  return {hn::Load(tag, rows[0] + at), hn::Load(tag, rows[1] + at), hn::Load(tag, rows[2] + at)};
}
HWY_INLINE Vectors<Doubles> loaded(Doubles tag, const float (&rows)[3][kWidth], size_t at) {
  const hn::Rebind<float, Doubles> narrow;
  return {hn::PromoteTo(tag, hn::Load(narrow, rows[0] + at)), hn::PromoteTo(tag, hn::Load(narrow, rows[1] + at)),
          hn::PromoteTo(tag, hn::Load(narrow, rows[2] + at))};
}

/// A bit for each lane that is under its bound.
HWY_INLINE unsigned lanesUnder(hn::Vec<Floats> values, hn::Vec<Floats> bounds, size_t at) {
  uint8_t bits[8];
  hn::StoreMaskBits(Floats(), values < bounds, bits);
  return unsigned{bits[0]} << at;
}

HWY_INLINE hn::Vec<Floats> squaredToEdge(const Vectors<Floats>& from, const Vectors<Floats>& edge) {
  const Floats tag;
  const auto along = inner(from, edge) / (inner(edge, edge) + hn::Set(tag, kTinySquare));
  const auto share = hn::Min(hn::Max(along, hn::Zero(tag)), hn::Set(tag, 1));
  const Vectors<Floats> gap{hn::NegMulAdd(share, edge.x, from.x), hn::NegMulAdd(share, edge.y, from.y),
                            hn::NegMulAdd(share, edge.z, from.z)};
  return inner(gap, gap);
}

/// By the plane and the edges. Barycentric coordinates go wrong on slivers.
HWY_INLINE hn::Vec<Floats> squaredToFaces(const FaceTree::Leaf& leaf, size_t at, const Vectors<Floats>& point,
                                          unsigned& over) {
  const Floats tag;
  const auto a = loaded(tag, leaf.corners[0], at), b = loaded(tag, leaf.corners[1], at),
             c = loaded(tag, leaf.corners[2], at), normal = loaded(tag, leaf.normal, at);
  const auto ab = minus(b, a), bc = minus(c, b), ca = minus(a, c);
  const auto fromA = minus(point, a), fromB = minus(point, b), fromC = minus(point, c);
  const auto depth = hn::Min(inner(outer(ab, fromA), normal),
                             hn::Min(inner(outer(bc, fromB), normal), inner(outer(ca, fromC), normal)));
  over |= lanesUnder(hn::Zero(tag), depth, at);
  const auto height = inner(fromA, normal);
  return hn::IfThenElse(depth > hn::Zero(tag), height * height,
                        hn::Min(squaredToEdge(fromA, ab), hn::Min(squaredToEdge(fromB, bc), squaredToEdge(fromC, ca))));
}

HWY_INLINE hn::Vec<Floats> squaredToBoxes(const BoxTree::Node& node, size_t at, const Vectors<Floats>& point) {
  const Floats tag;
  const auto under = minus(loaded(tag, node.low, at), point), over = minus(point, loaded(tag, node.high, at));
  const auto zero = hn::Zero(tag);
  const Vectors<Floats> gap{hn::Max(hn::Max(under.x, over.x), zero), hn::Max(hn::Max(under.y, over.y), zero),
                            hn::Max(hn::Max(under.z, over.z), zero)};
  return inner(gap, gap);
}

FaceKernels::Nearest nearestFace(const FaceTree& tree, const Vec3f& place) {
  const Floats tag;
  const Vectors<Floats> point = everywhere(tag, place);
  const hn::RebindToSigned<Floats> whole;
  float bounds[BoxTree::kMostWaiting];
  int32_t waiting[BoxTree::kMostWaiting];
  size_t count = 0;
  float best = INFINITY;
  FaceKernels::Nearest found;
  for (int32_t child = 0;;) {
    alignas(32) float squares[kWidth];
    unsigned nearer = 0, over = 0;
    // The bits of a float that is not negative keep its order, and its lowest three make room for the lane.
    auto keys = hn::Set(whole, INT32_MAX);
    for (size_t at = 0; at < kWidth; at += hn::Lanes(tag)) {
      const auto squared = child < 0 ? squaredToFaces(tree.leaves()[~child], at, point, over)
                                     : squaredToBoxes(tree.boxes().nodes()[child], at, point);
      hn::Store(squared, tag, squares + at);
      nearer |= lanesUnder(squared, hn::Set(tag, best), at);
      keys = hn::Min(keys, hn::Or(hn::And(hn::BitCast(whole, squared), hn::Set(whole, ~7)),
                                  hn::Iota(whole, static_cast<int32_t>(at))));
    }
    const unsigned nearest = hn::GetLane(hn::MinOfLanes(whole, keys)) & 7;
    if (child < 0) {
      found = nearer == 0
                  ? found
                  : FaceKernels::Nearest{static_cast<size_t>(~child) * kWidth + nearest, (over >> nearest & 1) != 0};
      best = std::min(best, squares[nearest]);
    } else if (nearer != 0) {
      const int32_t* children = tree.boxes().nodes()[child].children;
      for (size_t at = 0; at < kWidth; at += hn::Lanes(tag)) {
        const auto squared = hn::Load(tag, squares + at);
        const auto first = hn::Iota(whole, static_cast<int32_t>(at)) == hn::Set(whole, static_cast<int32_t>(nearest));
        const auto later = hn::AndNot(hn::RebindMask(tag, first), squared < hn::Set(tag, best));
        hn::StoreU(hn::Compress(squared, later), tag, bounds + count);
        hn::StoreU(hn::Compress(hn::Load(whole, children + at), hn::RebindMask(whole, later)), whole, waiting + count);
        count += hn::CountTrue(tag, later);
      }
      child = children[nearest];
      continue;
    }
    while (count > 0 && bounds[count - 1] >= best) --count;
    if (count == 0) return {std::min(found.slot, tree.size() - 1), found.over};
    child = waiting[--count];
  }
}

/// Within 1e-4 of atan2, by the polynomial of Abramowitz and Stegun's 4.4.47.
HWY_INLINE hn::Vec<Doubles> roughAngle(hn::Vec<Doubles> y, hn::Vec<Doubles> x) {
  const Doubles tag;
  const auto rise = hn::Abs(y), run = hn::Abs(x);
  const auto ratio = hn::Min(rise, run) / (hn::Max(rise, run) + hn::Set(tag, 1e-200));
  auto angle = hn::Zero(tag);
  for (const double term : {0.0208351, -0.0851330, 0.1801410, -0.3302995, 0.9998660})
    angle = hn::MulAdd(angle, ratio * ratio, hn::Set(tag, term));
  angle = angle * ratio;
  angle = hn::IfThenElse(rise > run, hn::Set(tag, std::numbers::pi / 2) - angle, angle);
  return hn::CopySign(hn::IfThenElse(x < hn::Zero(tag), hn::Set(tag, std::numbers::pi) - angle, angle), y);
}

/// Van Oosterom and Strackee's formula. Close to a sliver its terms cancel, so it needs double precision.
HWY_INLINE float solidAngleOf(const FaceTree::Leaf& leaf, const Vec3f& place) {
  const Doubles tag;
  const Vectors<Doubles> point = everywhere(tag, place);
  auto sum = hn::Zero(tag);
  for (size_t at = 0; at < kWidth; at += hn::Lanes(tag)) {
    const auto a = minus(loaded(tag, leaf.corners[0], at), point), b = minus(loaded(tag, leaf.corners[1], at), point),
               c = minus(loaded(tag, leaf.corners[2], at), point);
    const auto toA = hn::Sqrt(inner(a, a)), toB = hn::Sqrt(inner(b, b)), toC = hn::Sqrt(inner(c, c));
    sum = sum + roughAngle(inner(a, outer(b, c)),
                           toA * toB * toC + inner(a, b) * toC + inner(b, c) * toA + inner(c, a) * toB);
  }
  return static_cast<float>(2 * hn::GetLane(hn::SumOfLanes(tag, sum)));
}

float windingNumberAt(const FaceTree& tree, const Vec3f& place) {
  const Floats tag;
  const Vectors<Floats> point = everywhere(tag, place);
  int32_t waiting[BoxTree::kMostWaiting];
  waiting[0] = 0;
  auto far = hn::Zero(tag);
  float near = 0;
  for (int count = 1; count > 0;) {
    const int32_t child = waiting[--count];
    if (child < 0) {
      near += solidAngleOf(tree.leaves()[~child], place);
      continue;
    }
    const FaceTree::Dipoles& dipoles = tree.dipoles()[child];
    unsigned opened = 0;
    for (size_t at = 0; at < kWidth; at += hn::Lanes(tag)) {
      const auto way = minus(loaded(tag, dipoles.centre, at), point);
      const auto squared = inner(way, way) + hn::Set(tag, kTinySquare), bound = hn::Load(tag, dipoles.nearSquared + at);
      const auto moment = loaded(tag, dipoles.moment, at);
      const auto along = inner({way.x * way.x, way.y * way.y, way.z * way.z}, moment) +
                         inner({way.x * way.y, way.y * way.z, way.z * way.x}, loaded(tag, dipoles.shear, at));
      const auto inverse = hn::Set(tag, 1) / squared;
      const auto angle = (inner(way, loaded(tag, dipoles.areaVector, at)) + moment.x + moment.y + moment.z -
                          hn::Set(tag, 3) * along * inverse) *
                         inverse * hn::Sqrt(inverse);
      far = far + hn::IfThenZeroElse(squared < bound, angle);
      opened |= lanesUnder(squared, bound, at);
    }
    for (; opened != 0; opened &= opened - 1)
      waiting[count++] = tree.boxes().nodes()[child].children[std::countr_zero(opened)];
  }
  return (near + hn::GetLane(hn::SumOfLanes(tag, far))) / (4 * std::numbers::pi_v<float>);
}

}  // namespace

FaceKernels targetFaceKernels() { return {nearestFace, windingNumberAt}; }

}  // namespace skewfield::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace skewfield::cpu {

HWY_EXPORT(targetFaceKernels);

FaceKernels bestFaceKernels() { return HWY_DYNAMIC_DISPATCH(targetFaceKernels)(); }

}  // namespace skewfield::cpu
#endif
