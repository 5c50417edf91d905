#pragma once
// From a brick's blocks to the dense planes that the learned coder reads, and back. The encoder and the decoder both
// come through here, so they cannot see a brick differently.

#include "codec/bricks/brick_head.hpp"

namespace skewfield {

/// A brick's tags and symbols. Each list has an entry for every voxel of every block.
struct BrickSymbols {
  RegionLayout layout;
  std::array<std::vector<Cell>, 3> cells;  ///< per component
};

/// The brick in the same place of another grid. The head is null if there is no such grid, and the symbols are if that
/// grid has nothing there.
struct GuideBrick {
  const BrickHead* head = nullptr;
  const BrickSymbols* symbols = nullptr;
};
/// From `links.guide` and `links.previous`.
using GuideBricks = std::array<GuideBrick, kGuides>;

/// The cell of each tag but the fitted one.
std::array<Cell, kMaxTags> cellsOfTags(const BrickHead& head, int component);

/// What a channel's field gives each voxel of the layout.
std::vector<int32_t> fieldOutputs(const BrickHead& head, const IntegerField& field, const RegionLayout& layout);
/// The same as places on the channel's curve.
std::vector<int32_t> fieldPlaces(const ChannelCode& code, std::vector<int32_t> outputs);

/// One component of one brick. The symbols must outlive it.
class BrickPlanes {
 public:
  /// `base` is from fieldPlaces, or empty.
  BrickPlanes(const BrickHead& head, const BrickSymbols& symbols, int component, const GuideBricks& guides,
              std::span<const int32_t> base);

  GuidedPlane planes;

  /// The cells of the fitted voxels, block by block.
  std::vector<uint32_t> fittedCells() const { return cellsWhereFitted(layout_.tags); }
  /// The same by other tags.
  std::vector<uint32_t> cellsWhereFitted(std::span<const VoxelTag> tags) const;
  /// The voxels that the layout's coder leaves to the network, if its tags are those of `codedTags`.
  Wavefront wavefront(std::span<const VoxelTag> codedTags) const;
  /// The plane's cells, in the order of the layout's voxels.
  std::vector<Cell> blockCells() const;

 private:
  const RegionLayout& layout_;
  Vec3i corner_;
};

/// The tags as the layout's coder has them.
std::vector<VoxelTag> codedTagsOf(const BrickHead& head, const RegionLayout& layout);

/// Sets one component of the fitted voxels. `details` has the raw bits or the correction of each, or is empty for none.
void setFittedValues(const BrickHead& head, const Dequantiser& dequantiser, const BrickSymbols& symbols, int component,
                     std::span<const int32_t> base, std::span<const int16_t> details, std::span<VoxelBlock> blocks);

}  // namespace skewfield
