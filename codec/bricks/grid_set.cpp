#include "codec/bricks/grid_set.hpp"

#include <atomic>

#include "codec/bricks/linear_bricks.hpp"
#include "core/base/parallel.hpp"

namespace skewfield {
namespace {

/// For the symbols of bricks that may guide others. It holds a frame of about eighty million voxels; past that, earlier
/// frames are decoded again.
constexpr size_t kSymbolCacheBytes = size_t{256} << 20;
constexpr uint64_t kMaxHeadBytes = uint64_t{1} << 30;

}  // namespace

std::string encodeBrickGrid(BrickHead head, std::span<const std::string> bricks) {
  if (bricks.empty() && head.grid.tiles.empty() && head.active.empty()) return "";
  for (size_t brick = 0; brick < bricks.size(); ++brick) {
    head.bricks[brick].bytes = bricks[brick].size();
    head.bricks[brick].checksum = checksum(bricks[brick]);
  }
  std::string bytes = checkedHead(encodeBrickHead(head));
  for (const std::string& brick : bricks) bytes += brick;
  return bytes;
}

size_t GridSet::CachedSymbols::bytes() const {
  return layout.tags.size() + sizeof(Cell) * (cells[0].size() + cells[1].size() + cells[2].size());
}

GridSet::GridSet(size_t maxBlocks, const ChunkCache& cache)
    : maxBlocks_(maxBlocks), fileCache_(cache), symbols_(cache.orPrivate(kSymbolCacheBytes)) {}

size_t GridSet::add(const GridHeader& header, Payload payload) {
  grids_.push_back({header, std::move(payload)});
  return grids_.size() - 1;
}

const GridSet::Grid& GridSet::opened(size_t grid, int depthLeft) const {
  const std::scoped_lock lock(mutex_);
  Grid& own = grids_[grid];
  if (depthLeft <= own.depth) throw Error("the file is damaged: its grids rest on too many others");
  if (own.head) return own;
  if (own.payload.size() == 0) {
    own.head = BrickHead{GridHead{own.header}};
    return own;
  }
  auto [bytes, bricks] = own.payload.splitCheckedHead(kMaxHeadBytes);
  const auto earlier = [&](size_t distance) -> const BrickHead& {
    if (distance > grid) throw Error("the file is damaged: a grid rests on one that is not there");
    const Grid& other = opened(grid - distance, depthLeft - 1);
    own.depth = std::max(own.depth, other.depth + 1);
    return *other.head;
  };
  BrickHead head = decodeBrickHead(bytes, own.header, earlier, maxBlocks_);
  if (bricks.size() != (head.bricks.empty() ? 0 : head.bricks.back().offset + head.bricks.back().bytes))
    throw Error("the file is damaged: its bricks do not match their index");
  own.head = std::move(head);
  own.payload = std::move(bricks);
  return own;
}

const BrickHead& GridSet::head(size_t grid) const { return *opened(grid, kMaxGridDepth).head; }

DecodedBrick GridSet::decodeOne(size_t grid, size_t brick, bool values, HeldGuides& held,
                                const BrickSymbols* known) const {
  const Grid& own = opened(grid, kMaxGridDepth);
  const BrickEntry& entry = own.head->bricks[brick];
  const std::string bytes = own.payload.read(entry.offset, entry.bytes);
  if (checksum(bytes) != entry.checksum) {
    const Vec3<int64_t> corner = own.head->lattice.cornerOf(entry.key);
    throw Error("the file is damaged: the brick of grid '{}' at voxel {}, {}, {} fails its checksum", own.header.name(),
                corner.x, corner.y, corner.z);
  }
  GuideBricks guides;
  const std::array distances{own.head->links.guide, own.head->links.previous};
  for (int guide = 0; guide < kGuides; ++guide) {
    if (distances[guide] == 0) continue;
    const size_t other = grid - distances[guide];
    std::shared_ptr<const CachedSymbols>& symbols = held[other];
    if (const std::optional<size_t> same = head(other).findBrick(entry.key); same && !symbols) {
      symbols = symbols_.get<CachedSymbols>(
          other, *same, [&] { return CachedSymbols{decodeOne(other, *same, false, held).symbols}; });
    }
    guides[guide] = {&head(other), symbols.get()};
  }
  return own.head->isLinear() ? decodeLinearBrick(*own.head, entry.key, bytes, guides[0], values, known)
                              : decodeBrick(*own.head, entry.key, bytes, guides, values);
}

bool GridSet::mayGuide(size_t grid) const {
  // The fast coder's frames stand alone, so there only the later grids of the same frame can rest on it.
  return grid + 1 < grids_.size() && !head(grid).channels.empty() && !(head(grid).isLinear() && grids_[grid].endsFrame);
}

std::vector<VoxelBlock> GridSet::decodeBlocks(size_t grid, size_t brick, bool keepSymbols) const {
  HeldGuides held;
  // Its symbols are most of the fast coder's work, and may be there from a grid that it has guided.
  if (keepSymbols && mayGuide(grid) && head(grid).isLinear()) {
    const auto symbols = symbols_.get<CachedSymbols>(
        grid, brick, [&] { return CachedSymbols{decodeOne(grid, brick, false, held).symbols}; });
    return decodeOne(grid, brick, true, held, symbols.get()).blocks;
  }
  DecodedBrick decoded = decodeOne(grid, brick, true, held);
  if (keepSymbols && mayGuide(grid))
    symbols_.get<CachedSymbols>(grid, brick, [&] { return CachedSymbols{std::move(decoded.symbols)}; });
  return std::move(decoded.blocks);
}

std::vector<VoxelBlock> GridSet::blocks(size_t grid, size_t brick) const {
  // Only an open file can be asked for later grids.
  return decodeBlocks(grid, brick, fileCache_.cache != nullptr);
}

VoxelGrid GridSet::decode(size_t grid, const std::function<bool(const Box3d&)>& wanted) const {
  const BrickHead& own = head(grid);
  std::vector<std::vector<VoxelBlock>> bricks(own.bricks.size());
  std::atomic<size_t> total = 0;
  parallelFor(bricks.size(), [&](size_t brick) {
    const Vec3d corner = own.lattice.cornerOf(own.bricks[brick].key).as<double>();
    if (wanted && !wanted({corner, corner + Vec3d::all(own.lattice.side - 1)})) return;
    // Whoever decodes a whole grid is likely to go on to the later ones.
    std::vector<VoxelBlock> decoded = decodeBlocks(grid, brick, true);
    if ((total += decoded.size()) > maxBlocks_) throw Error("a grid is past the limit of {} leaf nodes", maxBlocks_);
    bricks[brick] = std::move(decoded);
  });
  VoxelGrid result{own.grid.header, {}, own.grid.tiles};
  result.blocks.reserve(total);
  for (std::vector<VoxelBlock>& blocks : bricks) std::ranges::move(blocks, std::back_inserter(result.blocks));
  return result;
}

}  // namespace skewfield
