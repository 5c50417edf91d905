#pragma once

#include <functional>

#include "core/spline/node_lookup.hpp"

namespace skewfield {

/// A packed field arranged for queries in little memory. The levels up to kNodeLevel are collapsed into one, and the
/// finest stays sparse, so a query blends two lattices. Unlike a BlockTree's blocks, nodes repeat no vertex.
///
/// Places are in cells of the finest level, counted as its vertices are. Safe to call from many threads.
class NodeTable {
 public:
  explicit NodeTable(const PackedSplines& field);

  NodeTableView view() const { return {nodes_, masks_, firsts_, finest_, liveKeys_, arounds_}; }
  size_t bytes() const {
    return std::span(nodes_).size_bytes() + std::span(masks_).size_bytes() + std::span(firsts_).size_bytes() +
           std::span(finest_).size_bytes() + std::span(liveKeys_).size_bytes() + std::span(arounds_).size_bytes();
  }
  size_t liveNodeCount() const { return liveKeys_.size(); }
  /// Where a live node is. It covers 8 cells each way from 8 times that.
  Vec3i liveNode(size_t index) const;
  /// Calls `use(vertex, coefficient)` for the finest vertices that reach a live node, with all levels collapsed, if
  /// their coefficients pass `least`. Some come twice. A value there is a weighted mean of such coefficients.
  void forCoefficientsOver(float least, size_t index, const std::function<void(const Vec3i&, float)>& use) const;

 private:
  std::vector<NodeTableView::Node> nodes_;
  std::vector<uint64_t> masks_;
  std::vector<uint32_t> firsts_;
  std::vector<int16_t> finest_;
  std::vector<uint32_t> liveKeys_;
  std::vector<NodeTableView::Around> arounds_;
};

}  // namespace skewfield
