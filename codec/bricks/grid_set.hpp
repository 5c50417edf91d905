#pragma once

#include "codec/bricks/brick_codec.hpp"
#include "codec/container/container.hpp"

namespace skewfield {

/// A grid may rest on a chain of this many others: the frames of a chunk, and a few guides in each.
constexpr int kMaxGridDepth = 80;

/// A head, and then the bricks that it lists.
std::string encodeBrickGrid(BrickHead head, std::span<const std::string> bricks);

/// Grids in bricks that may rest on earlier ones of the set. It reads only what it is asked for. Once every grid has
/// been added, it is safe to call from many threads.
class GridSet {
 public:
  /// `maxBlocks` bounds what one grid may claim.
  explicit GridSet(size_t maxBlocks = kMaxBlocks, const ChunkCache& cache = {});

  /// The payload is empty for a grid with no voxels. Returns the grid's index.
  size_t add(const GridHeader& header, Payload payload);
  /// Says that the latest is the last of its frame.
  void endFrame() {
    if (!grids_.empty()) grids_.back().endsFrame = true;
  }

  size_t maxBlocks() const { return maxBlocks_; }
  /// The one that it was given.
  const ChunkCache& fileCache() const { return fileCache_; }
  const BrickHead& head(size_t grid) const;
  std::vector<VoxelBlock> blocks(size_t grid, size_t brick) const;
  /// With the bricks that `wanted(box)` passes, given the box of their voxels' centres, and every tile.
  VoxelGrid decode(size_t grid, const std::function<bool(const Box3d&)>& wanted = {}) const;

 private:
  struct Grid {
    GridHeader header;
    Payload payload;  ///< the bricks alone, once there is a head
    std::optional<BrickHead> head;
    int depth = 0;
    bool endsFrame = false;
  };
  struct CachedSymbols : BrickSymbols {
    size_t bytes() const;
  };

  /// One brick of each grid that has guided a decoding. With a small cache, one that guides by two routes would
  /// otherwise be decoded for each.
  using HeldGuides = std::map<size_t, std::shared_ptr<const CachedSymbols>>;

  const Grid& opened(size_t grid, int depthLeft) const;
  DecodedBrick decodeOne(size_t grid, size_t brick, bool values, HeldGuides& held,
                         const BrickSymbols* known = nullptr) const;
  bool mayGuide(size_t grid) const;
  /// With `keepSymbols`, later grids that rest on the brick need not decode it again.
  std::vector<VoxelBlock> decodeBlocks(size_t grid, size_t brick, bool keepSymbols) const;

  size_t maxBlocks_;
  mutable std::recursive_mutex mutex_;
  mutable std::vector<Grid> grids_;
  ChunkCache fileCache_, symbols_;
};

}  // namespace skewfield
