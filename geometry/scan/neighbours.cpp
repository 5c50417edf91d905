#include "geometry/scan/neighbours.hpp"

#include <nanoflann.hpp>

namespace skewfield::geometry {

struct Neighbours::Tree {
  // NOLINTBEGIN(readability-identifier-naming): nanoflann's names
  struct Points {
    std::span<const ScanPoint> all;

    size_t kdtree_get_point_count() const { return all.size(); }
    float kdtree_get_pt(size_t index, size_t axis) const { return all[index].place[static_cast<int>(axis)]; }
    template <typename Box>
    bool kdtree_get_bbox(Box& /*box*/) const {
      return false;
    }
  };
  // NOLINTEND(readability-identifier-naming)

  explicit Tree(std::span<const ScanPoint> all) : points{all}, index(3, points) {}

  Points points;
  nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<float, Points>, Points, 3> index;
};

Neighbours::Neighbours(std::span<const ScanPoint> points) : points_(points), tree_(std::make_unique<Tree>(points)) {}
Neighbours::~Neighbours() = default;

Nearby Neighbours::nearTo(const Vec3f& place, size_t count) const {
  Nearby nearby;
  nearby.count = tree_->index.knnSearch(flat({&place, 1}).data(), count, nearby.indices.data(), nearby.squared.data());
  return nearby;
}

}  // namespace skewfield::geometry
