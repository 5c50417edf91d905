#include "kinds/sequence/jobs/blend.hpp"

#include <set>

#include "core/base/parallel.hpp"
#include "kinds/sequence/jobs/stillness.hpp"

namespace skewfield {
namespace {

/// A frame whose weight in a voxel is under this does not make that voxel active.
constexpr double kLeastTelling = 0.1;
/// The voxels of a block, along each side, that are followed to see which blocks it reaches.
constexpr int kFollowed[] = {0, 2, 5, 7};

/// The nearer grid's large tiles stay as they are; all else that either grid has becomes blocks.
VoxelGrid outline(const VoxelGrid& near, const VoxelGrid& far) {
  VoxelGrid grid{near.header};
  std::set<std::pair<int, Vec3i>> large;
  for (const VoxelTile& tile : near.tiles) {
    if (tile.side > kBlockSide) large.emplace(grid.tiles.emplace_back(tile).side, tile.low);
  }
  std::set<Vec3i> origins;
  const auto add = [&](const Vec3i& low) {
    const auto covers = [&](int side) { return large.contains({side, {low.x & -side, low.y & -side, low.z & -side}}); };
    if (std::ranges::none_of(kTileSides, covers)) origins.insert(low);
  };
  for (const VoxelGrid* source : {&near, &far}) {
    for (const VoxelBlock& block : source->blocks) add(block.low);
    for (const VoxelTile& tile : source->tiles) {
      if (tile.side == kBlockSide) add(tile.low);
    }
  }
  for (const Vec3i& low : origins) grid.blocks.push_back({low});
  return grid;
}

VoxelGrid blended(const VoxelGrid& near, const VoxelGrid& far, double share) {
  VoxelGrid grid = outline(near, far);
  const VoxelLookup nearVoxels(near), farVoxels(far);
  const ValueType& type = grid.header.type;
  parallelFor(grid.blocks.size(), [&](size_t index) {
    VoxelBlock& block = grid.blocks[index];
    for (int voxel = 0; voxel < kBlockVoxels; ++voxel) {
      const auto from = nearVoxels.at(block.low + voxelOffset(voxel)),
                 to = farVoxels.at(block.low + voxelOffset(voxel));
      block.values.append(from.value, type.bytes());
      block.active[voxel] = from.active || to.active;
      for (int component = 0; component < type.components && block.active[voxel]; ++component) {
        const double value = std::lerp(type.get(from.value, component), type.get(to.value, component), share);
        if (std::isfinite(value)) type.set(&block.values[voxel * type.bytes()], component, type.rounded(value));
      }
    }
  });
  return grid;
}

/// Semi-Lagrangian advection of one grid, from both frames to a time between them.
class Advection {
 public:
  Advection(const std::array<const VoxelGrid*, 2>& grids, double share, const Motion& motion,
            const Motion::Midway& midway)
      : grids_(grids), near_(*grids[share <= 0.5 ? 0 : 1]), share_(share), motion_(motion), midway_(midway) {}

  VoxelGrid run() const {
    VoxelGrid grid = outline(near_, near_);
    std::set<Vec3i> origins;
    for (const VoxelBlock& block : grid.blocks) origins.insert(block.low);
    for (const int frame : {0, 1}) addReached(frame, origins);
    grid.blocks.clear();
    for (const Vec3i& low : origins) grid.blocks.push_back({low});
    parallelFor(grid.blocks.size(), [&](size_t index) { fill(grid.blocks[index]); });
    std::string blank;
    while (blank.size() < kBlockVoxels * grid.header.type.bytes()) blank += grid.header.background;
    // A blank block stays where it hides a tile.
    const VoxelGrid tiles{grid.header, {}, grid.tiles};
    const VoxelLookup under(tiles);
    std::erase_if(grid.blocks, [&](const VoxelBlock& block) {
      return block.active.none() && block.values == blank &&
             under.at(block.low).value == tiles.header.background.data();
    });
    return grid;
  }

 private:
  void addReached(int frame, std::set<Vec3i>& origins) const {
    const VoxelGrid own = outline(*grids_[frame], *grids_[frame]);
    std::vector<std::set<Vec3i>> reached(own.blocks.size());
    parallelFor(reached.size(), [&](size_t block) {
      Motion::Ways ways(motion_, frame);
      for (int point = 0; point < 64; ++point) {
        const Vec3i voxel =
            own.blocks[block].low + Vec3i{kFollowed[point / 16], kFollowed[point / 4 % 4], kFollowed[point % 4]};
        const Vec3d world = own.header.placement.toWorld(voxel.as<double>());
        const Vec3d index = near_.header.placement.toIndex(world + ways.at(world) * (share_ - frame));
        for (int corner = 0; corner < 8 && largest(highest(index, -index)) < INT32_MAX - kBlockSide; ++corner) {
          const Vec3i at = floorOf(index - Vec3d::all(1)) + cubeCorner(corner) * 3;
          reached[block].insert({at.x & -kBlockSide, at.y & -kBlockSide, at.z & -kBlockSide});
        }
      }
    });
    for (const std::set<Vec3i>& more : reached) origins.insert(more.begin(), more.end());
  }

  void fill(VoxelBlock& block) const {
    const GridHeader& header = near_.header;
    const ValueType& type = header.type;
    const double voxelSize = header.placement.voxelSize();
    const auto wayAt = midway_.reader();
    std::array ways{Motion::Ways(motion_, 0), Motion::Ways(motion_, 1)};
    std::array accessors{lookups_[0].accessor(), lookups_[1].accessor()};
    for (int voxel = 0; voxel < kBlockVoxels; ++voxel) {
      const Vec3d world = header.placement.toWorld((block.low + voxelOffset(voxel)).as<double>()), way = wayAt(world);
      std::array<Vec3d, 2> places;
      std::array<double, 2> weights{};
      std::array<VoxelLookup::Voxel, 2> nearest{};
      for (const int frame : {0, 1}) {
        places[frame] = world + way * (frame - share_);
        nearest[frame] = lookups_[frame].nearest(places[frame]);
        // What is found there is something else if it goes another way, as where a drop has just left.
        const double astray = length(ways[frame].at(places[frame]) - way) / voxelSize;
        weights[frame] = (frame == 0 ? 1 - share_ : share_) / (1 + astray * astray);
      }
      const double later = weights[1] / (weights[0] + weights[1]);
      block.active[voxel] = (nearest[0].active && 1 - later > kLeastTelling * (1 - share_)) ||
                            (nearest[1].active && later > kLeastTelling * share_);
      block.values.append(nearest[later > 0.5 ? 1 : 0].value, type.bytes());
      for (int component = 0; component < type.components && block.active[voxel]; ++component) {
        // Each component of a staggered grid lies on a face of its voxel.
        const Vec3d face = header.isStaggered() ? header.placement.axes[component] / -2.0 : Vec3d();
        std::array<Vec3d, 2> values;
        for (const int frame : {0, 1}) accessors[frame].sample(places[frame] + face, &values[frame].x);
        const double value = std::lerp(values[0][component], values[1][component], later);
        if (std::isfinite(value)) type.set(&block.values[voxel * type.bytes()], component, type.rounded(value));
      }
    }
  }

  std::array<const VoxelGrid*, 2> grids_;
  std::array<VoxelLookup, 2> lookups_{VoxelLookup(*grids_[0]), VoxelLookup(*grids_[1])};
  const VoxelGrid& near_;
  double share_;
  const Motion& motion_;
  const Motion::Midway& midway_;
};

/// A collider stands still in a flow, and must not be swept along by it.
bool standsStill(const VoxelGrid& one, const VoxelGrid& other) {
  return one.header.placement.coincidesWith(other.header.placement) && GridPrint(one).whole == GridPrint(other).whole;
}

}  // namespace

Volume volumeBetween(const Volume& earlier, const Volume& later, double share, const Motion* motion) {
  const Volume &near = share <= 0.5 ? earlier : later, &far = share <= 0.5 ? later : earlier;
  std::optional<Motion::Midway> midway;
  if (motion != nullptr) midway.emplace(*motion, share);
  Volume volume{{}, near.metadata, near.carried};
  for (size_t index = 0; index < near.grids.size(); ++index) {
    const VoxelGrid &grid = near.grids[index], *other = counterpartOf(near, index, far);
    if (other == nullptr || standsStill(grid, *other)) {
      volume.grids.push_back(grid);
    } else if (midway) {
      volume.grids.push_back(
          Advection(share <= 0.5 ? std::array{&grid, other} : std::array{other, &grid}, share, *motion, *midway).run());
    } else {
      const bool alike = grid.header.placement.coincidesWith(other->header.placement);
      volume.grids.push_back(alike ? blended(grid, *other, std::min(share, 1 - share)) : grid);
    }
  }
  return volume;
}

}  // namespace skewfield
