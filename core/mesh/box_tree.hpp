#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/base/vec3.hpp"

namespace skewfield {

/// A bounding volume hierarchy with eight children to a node and eight items to a leaf, laid out for SIMD code.
class BoxTree {
 public:
  static constexpr int kWidth = 8;
  /// Bounds the children that wait during a descent. A child has under 0.4 of its parent's items, or is a leaf.
  static constexpr int kMostWaiting = 26 * kWidth;

  struct alignas(32) Node {
    float low[3][kWidth], high[3][kWidth];  ///< empty where there is no child
    int32_t children[kWidth];               ///< a later node, the complement of a leaf, or 0 for none

    Box3f box(int lane) const {
      return {{low[0][lane], low[1][lane], low[2][lane]}, {high[0][lane], high[1][lane], high[2][lane]}};
    }
  };

  explicit BoxTree(std::span<const Box3f> boxes);

  /// The root is the first.
  std::span<const Node> nodes() const { return nodes_; }
  /// The index of the box in each slot. Leaf n has the slots from kWidth * n, and only the last leaf is not full.
  std::span<const uint32_t> items() const { return items_; }

  /// Calls `use(slot)` throughout each leaf whose box, like those above it, is one that `wanted(box)` accepts.
  template <typename Wanted, typename Use>
  void visit(const Wanted& wanted, const Use& use) const {
    int32_t waiting[kMostWaiting];
    waiting[0] = 0;
    for (int count = 1; count > 0;) {
      const Node& node = nodes_[waiting[--count]];
      for (int lane = 0; lane < kWidth && node.children[lane] != 0; ++lane) {
        if (!wanted(node.box(lane))) continue;
        const int32_t child = node.children[lane];
        if (child > 0) {
          waiting[count++] = child;
          continue;
        }
        const size_t first = static_cast<size_t>(~child) * kWidth;
        for (size_t slot = first; slot < std::min(items_.size(), first + kWidth); ++slot) use(slot);
      }
    }
  }

 private:
  std::vector<Node> nodes_;
  std::vector<uint32_t> items_;
};

}  // namespace skewfield
