#pragma once

#include "codec/bricks/brick_codec.hpp"
#include "kinds/volume/fit/grid_limits.hpp"
#include "kinds/volume/fit/sort_voxels.hpp"
#include "train/learned/network_choice.hpp"
#include "train/learned/quantiser.hpp"

namespace skewfield {

/// How a track's values are quantised, but for the number of levels, which each frame finds.
struct Quantisation {
  std::array<Curve, 3> shapes;
  std::array<std::optional<double>, 3> anchors;
  /// A value is the middle of its step, which has an edge at the origin, so it depends on no other value.
  bool plain = false;
};

/// One grid of one frame, on its way into bricks. The source must outlive it, until `finish`.
class FrameFit {
 public:
  /// For each of the source's blocks, what another grid gives in its place, or null. It may be empty for none.
  using HeldBlocks = std::span<const VoxelBlock* const>;

  FrameFit(const VoxelGrid& source, const GridLimits& limits, const Vec3i& latticeOffset, HeldBlocks held = {});

  BrickHead head;
  /// What `head.links.guide` and `previous` will point to. Their symbols must be settled before this frame's are.
  std::array<const FrameFit*, kGuides> guides{};

  const VoxelGrid& source() const { return *source_; }
  const GridLimits& limits() const { return limits_; }
  size_t fittedVoxels() const { return fitted_; }
  size_t blockVoxels() const { return own_.size() * kBlockVoxels; }
  /// As the latest search left them.
  double levels() const { return levels_; }
  double load() const { return load_; }
  /// Once it has rested, if the search took every measure.
  const std::optional<Measurement>& measurement() const { return measurement_; }

  /// Quantises with the fewest levels that keep to the limits, given the channels' correction networks. A load from
  /// `closeEnough` to 1 will do. False if none do.
  bool search(const Quantisation& quantisation, double firstLevels, double closeEnough);
  /// Quantises with so many levels, and measures the load.
  double tryLevels(const Quantisation& quantisation, double levels);
  /// For a grid that no levels can keep within its limits.
  void keepExactly();
  /// Starts afresh with them. A frame that another grid guides must keep that one's bricks.
  void useLargeBricks();

  /// Calls `use(voxel, value)` for about one in `stride` of the fitted voxels.
  void forFittedVoxels(size_t stride, const std::function<void(const Vec3i&, const char*)>& use) const;
  /// Adds one in `stride` of the bricks, and returns how many voxels their blocks have.
  size_t addToSample(ChannelSample& sample, int component, size_t stride) const;
  /// Of the layouts of those same bricks.
  size_t layoutBytes(size_t stride) const;

  /// Gives each channel a linear model for the symbols as they stand, and returns about how many bytes they will take.
  double fitLinearModels();

  /// Frees what only a search needs.
  void rest();
  /// With the head's links as they stand.
  std::string encode() const;
  /// Frees all but what another grid needs of this one as its guide.
  void finish();

 private:
  struct Brick {
    BrickSymbols symbols;
    std::string literals;
    std::vector<const VoxelBlock*> source;
    size_t firstBlock = 0;  ///< in the result
    std::array<ChannelPlaces, 3> places;
  };
  /// The grid as it would decode, and its meter.
  struct Trial {
    VoxelGrid result;
    ErrorMeter meter;
    GridError error;
  };

  bool undershootIsSlight() const;
  void sort(std::span<const Survey> components, const BrickLattice& lattice);
  CodeRequest requestFor(const Quantisation& quantisation, int component, double levels) const;
  void setExactSymbols(ChannelCode& code, int component) const;
  void quantise(int component, const CodeRequest& request);
  void reconstruct(int component, VoxelGrid& result);
  GuideBricks guidesOf(size_t brick) const;
  BrickPlanes planesOf(size_t brick, int component) const;

  const VoxelGrid* source_;
  std::vector<const VoxelBlock*> own_, held_;
  GridLimits limits_;
  std::vector<Brick> bricks_;
  size_t fitted_ = 0;
  bool flattensUndershoot_ = false;
  double levels_ = 0, load_ = 0;
  std::shared_ptr<Trial> trial_;
  std::optional<Measurement> measurement_;
};

}  // namespace skewfield
