#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/spline/block_lookup.hpp"
#include "core/spline/spline_field.hpp"

namespace skewfield {

/// About 1.4 GB.
constexpr size_t kMaxSplineBlocks = size_t{1} << 20;

/// A spline field with its levels collapsed into an octree of blocks, so that a query reads one block and not every
/// level.
class BlockTree {
 public:
  /// Throws, before taking the memory, if it would pass kMaxSplineBlocks.
  explicit BlockTree(const SplineField& field);
  /// The blocks that a field needs, or more than kMaxSplineBlocks if it is past the limit.
  static size_t blocksFor(const SplineField& field);

  BlockTreeView view() const { return {top_.data(), children_.data(), values_.get(), descents_}; }
  std::span<const int32_t> top() const { return top_; }
  std::span<const int32_t> children() const { return children_; }
  std::span<const float> values() const { return {values_.get(), children_.size() / 8 * kBlockValues}; }

 private:
  std::vector<int32_t> top_, children_;
  std::unique_ptr<float[]> values_;
  int descents_;
};

}  // namespace skewfield
