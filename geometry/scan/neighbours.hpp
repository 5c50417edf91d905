#pragma once

#include <array>
#include <memory>
#include <vector>

#include "core/base/parallel.hpp"
#include "core/base/vec3.hpp"

namespace skewfield::geometry {

/// A point of a scan, in unit coordinates.
struct ScanPoint {
  Vec3f place, normal;
  float weight = 1;  ///< how many of the source's points it stands for
};

/// The points that are nearest to a place, nearest first.
struct Nearby {
  static constexpr size_t kMost = 192;

  size_t count = 0;
  std::array<uint32_t, kMost> indices;
  std::array<float, kMost> squared;  ///< distances

  float radius() const { return std::sqrt(squared[count - 1]); }
  /// Falls smoothly to nothing at the furthest, so that a fit does not jump as points come and go.
  float weightOf(size_t at) const {
    const float left = 1 - squared[at] / (squared[count - 1] + 1e-30F);
    return left * left;
  }
};

/// A k-d tree, from nanoflann. The points must outlive it, and not move. Safe to ask from many threads.
class Neighbours {
 public:
  explicit Neighbours(std::span<const ScanPoint> points);
  ~Neighbours();

  Nearby nearTo(const Vec3f& place, size_t count) const;

  /// Calls `use(index, nearby)` for every `stride`th point, in parallel. A point is among its own neighbours.
  template <typename Use>
  void forEach(size_t count, const Use& use, size_t stride = 1) const {
    constexpr size_t kPointsPerTask = 512;
    parallelRuns((points_.size() + stride - 1) / stride, kPointsPerTask, [&](size_t begin, size_t end) {
      for (size_t at = begin; at < end; ++at) use(at * stride, nearTo(points_[at * stride].place, count));
    });
  }

 private:
  struct Tree;

  std::span<const ScanPoint> points_;
  std::unique_ptr<Tree> tree_;
};

}  // namespace skewfield::geometry
