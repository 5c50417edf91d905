#include "core/mesh/point_tree.hpp"

#include <bit>

namespace skewfield {
namespace {

constexpr size_t kPointsPerLeaf = 8;

double squaredGap(const Vec3d& a, const Vec3d& b) { return dot(a - b, a - b); }

}  // namespace

struct PointTree::Search {
  Vec3d point;
  double squared = INFINITY;
  std::optional<Vec3f> nearest;
};

PointTree::PointTree(std::vector<Vec3f> points)
    : points_(std::move(points)), leaves_(std::bit_ceil(points_.size() / kPointsPerLeaf + 1)), boxes_(2 * leaves_) {
  for (size_t at = 0; at < points_.size(); ++at) boxes_[leaves_ + at / kPointsPerLeaf].include(points_[at]);
  for (size_t node = leaves_ - 1; node > 0; --node) {
    const Box3f &left = boxes_[2 * node], &right = boxes_[2 * node + 1];
    boxes_[node] = {lowest(left.low, right.low), highest(left.high, right.high)};
  }
}

void PointTree::visit(size_t node, Search& search) const {  // NOLINT(misc-no-recursion): as deep as the tree
  if (node >= leaves_) {
    const size_t first = (node - leaves_) * kPointsPerLeaf;
    for (size_t at = first; at < std::min(points_.size(), first + kPointsPerLeaf); ++at) {
      const double squared = squaredGap(points_[at].as<double>(), search.point);
      if (squared < search.squared) search.squared = squared, search.nearest = points_[at];
    }
    return;
  }
  const auto gapTo = [&](const Box3f& box) {
    return box.empty()
               ? HUGE_VAL
               : squaredGap(Box3d{box.low.as<double>(), box.high.as<double>()}.clamp(search.point), search.point);
  };
  const double gaps[] = {gapTo(boxes_[2 * node]), gapTo(boxes_[2 * node + 1])};
  const size_t nearer = gaps[1] < gaps[0] ? 1 : 0;
  for (const size_t child : {nearer, 1 - nearer}) {
    if (gaps[child] < search.squared) visit(2 * node + child, search);
  }
}

std::optional<Vec3f> PointTree::nearestTo(const Vec3d& point) const {
  Search search{point};
  visit(1, search);
  return search.nearest;
}

}  // namespace skewfield
