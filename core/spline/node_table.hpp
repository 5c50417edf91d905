#pragma once

#include <functional>

#include "core/spline/packed_splines.hpp"

namespace skewfield {

/// A packed field arranged for queries in little memory. The levels up to kNodeLevel are collapsed into one, and the
/// finest stays sparse, so a query blends two lattices. Unlike a BlockTree's blocks, nodes repeat no vertex.
///
/// Places are in cells of the finest level, counted as its vertices are. Safe to call from many threads.
class NodeTable {
 public:
  explicit NodeTable(const PackedSplines& field);

  /// `slopes` is empty, or receives the derivatives along the lattice's axes. All are zero outside the live nodes.
  void evaluate(std::span<const Vec3d> places, std::span<float> values, std::span<Vec3f> slopes) const;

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
  /// It holds the collapsed vertices from -1 to 2 of its block, and the finest blocks from -1 to 0 of its first child.
  /// A live node therefore finds all that it needs in itself and the seven nodes after it.
  struct Node {
    std::array<int16_t, 64> collapsed;
    std::array<uint32_t, 8> blocks;  ///< in masks_ and firsts_, whose first entry is an empty block
  };
  using Around = std::array<uint32_t, 8>;
  struct Batch;

  const Around* liveAt(uint32_t key) const;
  void gather(const Around& around, const Vec3d& place, Batch& batch, size_t lane) const;
  void gatherFinest(const Around& around, const Vec3i& cell, const Vec3i& strides, float* window) const;

  std::vector<Node> nodes_;
  std::vector<uint64_t> masks_;
  std::vector<uint32_t> firsts_;
  std::vector<int16_t> finest_;
  std::vector<uint32_t> liveKeys_;  ///< rising
  std::vector<Around> arounds_;     ///< for each of those
};

}  // namespace skewfield
