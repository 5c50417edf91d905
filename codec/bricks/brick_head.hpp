#pragma once
// A grid is cut into bricks: cubes of blocks that decode alone. This is all that comes before them.

#include <functional>
#include <memory>
#include "codec/learned/channel_code.hpp"
#include "codec/learned/integer_field.hpp"
#include "codec/voxels/grid_head.hpp"
#include "core/linear/linear_model.hpp"

namespace skewfield {

/// In voxels. A larger brick loses less at its walls, and a smaller one answers a first query sooner.
constexpr int kBrickSide = 64;
/// For grids with no fitted values, which decode much faster, and for those that take next to no bytes.
constexpr int kLargeBrickSide = 128;
/// A field's unit of length, in voxels, and its output at the extent of its channel's curve.
constexpr int kFieldSide = 512;
constexpr double kFieldOutputPerExtent = 4;
/// The parts of a voxel in which a field's coordinates count.
constexpr int kFieldPartsPerVoxel = (1 << IntegerField::kCoordinateBits) / kFieldSide;

struct BrickLattice {
  Vec3i offset;  ///< of its corners from multiples of the side, in whole blocks
  int side = kBrickSide;

  Vec3i keyOf(const Vec3i& voxel) const {
    const int shift = std::countr_zero(static_cast<unsigned>(side));
    const Vec3<int64_t> moved = voxel.as<int64_t>() - offset.as<int64_t>();
    return Vec3<int64_t>{moved.x >> shift, moved.y >> shift, moved.z >> shift}.as<int>();
  }
  /// It can lie a little outside the range of an int.
  Vec3<int64_t> cornerOf(const Vec3i& key) const { return key.as<int64_t>() * side + offset.as<int64_t>(); }

  bool operator==(const BrickLattice&) const = default;
};

struct BrickEntry {
  Vec3i key;
  uint64_t offset = 0, bytes = 0;  ///< after the head
  uint32_t checksum = 0;
};

/// One component of a grid.
struct BrickChannel {
  ChannelCode code;
  std::shared_ptr<const ChannelNetworks> networks;
  std::shared_ptr<const IntegerField> field;  ///< if the symbols count from one
  std::shared_ptr<const LinearModel> linear;  ///< in place of both, for the fast coder
};

/// How many grids earlier in the set each of these is, or 0 for none.
struct GridLinks {
  size_t guide = 0;     ///< another grid of the same frame, which the coder reads
  size_t previous = 0;  ///< this grid in the frame before, likewise
  size_t networks = 0;  ///< the grid that stores this one's networks
  size_t fields = 0;    ///< and its fields
};

struct BrickHead {
  GridHead grid;
  BrickLattice lattice;
  Box3i active;  ///< the box of the active voxels
  GridLinks links;

  std::vector<BrickChannel> channels;  ///< per component, if any voxel is fitted; so is all that follows
  /// The commonest tags but the fitted one. The networks know them as the two exact states.
  std::array<VoxelTag, 2> exactTags{};
  /// Those two tags are coded in the first channel's symbols, and the layout counts them as fitted.
  bool learnedTopology = false;
  Vec3i fieldOrigin;
  int fieldTime = 0;  ///< the fourth coordinate of a field that has one

  std::vector<BrickEntry> bricks;  ///< by ascending key

  bool hasField() const {
    return std::ranges::any_of(channels, [](const BrickChannel& channel) { return channel.field != nullptr; });
  }
  bool isLinear() const { return !channels.empty() && channels[0].linear; }
  /// Its index, if the grid has such a brick.
  std::optional<size_t> findBrick(const Vec3i& key) const;
};

std::string encodeBrickHead(const BrickHead& head);
/// `earlier(distance)` gives the head of a grid that this one links to, or throws.
BrickHead decodeBrickHead(std::string_view bytes, const GridHeader& header,
                          const std::function<const BrickHead&(size_t)>& earlier, size_t maxBlocks);

}  // namespace skewfield
