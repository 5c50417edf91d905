#include "io/mesh/triangulate.hpp"

#include <algorithm>

namespace skewfield::io {
namespace {

class EarClipper {
 public:
  EarClipper(std::span<const uint32_t> corners, const std::vector<Vec3d>& vertices) : corners_(corners) {
    const size_t count = corners.size();
    for (size_t at = 0; at < count; ++at) {
      points_.push_back(vertices[corners[at]] - vertices[corners[0]]);
      previous_.push_back((at + count - 1) % count);
      next_.push_back((at + 1) % count);
    }
    for (size_t at = 0; at < count; ++at) normal_ += cross(points_[at], points_[next_[at]]);
    for (size_t at = 0; at < count; ++at) {
      if (turnAt(at) <= 0) blockers_.push_back(at);
    }
  }

  void clip(std::vector<Face>& faces) {
    size_t at = 1;
    bool tangled = false;
    for (size_t left = points_.size(), misses = 0; left >= 3;) {
      // A polygon that crosses itself may have no ear. The rest becomes a fan, which keeps its border.
      tangled |= misses > left;
      if (left == 3 || tangled || isEar(at)) {
        faces.push_back({corners_[previous_[at]], corners_[at], corners_[next_[at]]});
        next_[previous_[at]] = next_[at];
        previous_[next_[at]] = previous_[at];
        std::erase(blockers_, at);
        --left;
        misses = 0;
        // Skipping a corner keeps the triangles of a concave polygon small, and so quick to test.
        if (!blockers_.empty()) at = next_[at];
      } else {
        ++misses;
      }
      at = next_[at];
    }
  }

 private:
  double turn(const Vec3d& a, const Vec3d& b, const Vec3d& c) const { return dot(cross(b - a, c - b), normal_); }
  double turnAt(size_t at) const { return turn(points_[previous_[at]], points_[at], points_[next_[at]]); }

  bool isEar(size_t at) const {
    const Vec3d &a = points_[previous_[at]], &b = points_[at], &c = points_[next_[at]];
    if (a == b || b == c || a == c) return true;
    return turnAt(at) > 0 && std::ranges::none_of(blockers_, [&](size_t blocker) {
             const Vec3d& p = points_[blocker];
             return turn(c, a, p) >= 0 && turn(a, b, p) >= 0 && turn(b, c, p) >= 0 && p != a && p != b && p != c;
           });
  }

  std::span<const uint32_t> corners_;
  std::vector<Vec3d> points_;
  std::vector<size_t> previous_, next_;
  std::vector<size_t> blockers_;  ///< only corners that are not convex can lie in an ear
  Vec3d normal_;
};

}  // namespace

void triangulate(std::span<const uint32_t> corners, const std::vector<Vec3d>& vertices, std::vector<Face>& faces) {
  if (corners.size() == 3) return faces.push_back({corners[0], corners[1], corners[2]});
  EarClipper(corners, vertices).clip(faces);
}

}  // namespace skewfield::io
