#pragma once

#include <vector>

#include "core/spline/block_lookup.hpp"
#include "core/spline/spline_field.hpp"

namespace skewfield {

/// About 1.4 GB, if every one had to be collapsed.
constexpr size_t kMaxSplineBlocks = size_t{1} << 20;

/// A spline field as an octree of blocks. The upper ones have their levels collapsed, so that a query reads one of them
/// and not every level. The many below them have few terms each, and only list those.
class BlockTree {
 public:
  /// Throws, before taking the memory, if it would pass kMaxSplineBlocks.
  explicit BlockTree(const SplineField& field);
  /// The blocks that a field needs, or more than kMaxSplineBlocks if it is past the limit.
  static size_t blocksFor(const SplineField& field);

  /// `keep(array)` gives the address at which a device has that array.
  template <typename Keep>
  BlockTreeView view(const Keep& keep) const {
    return {keep(top_),    keep(children_),   keep(values_),     keep(sparseChildren_),
            keep(sparse_), keep(termValues_), keep(termPlaces_), descents_};
  }
  BlockTreeView view() const {
    return view([](const auto& array) { return array.data(); });
  }

 private:
  std::vector<int32_t> top_, children_, sparseChildren_;
  std::vector<float> values_, termValues_;
  std::vector<SparseBlock> sparse_;
  std::vector<uint16_t> termPlaces_;
  int descents_ = 0;
};

}  // namespace skewfield
