#pragma once

#include <memory>

#include "core/voxels/voxel_lookup.hpp"

namespace skewfield {

/// How things move from one frame to the next. A way is a displacement in the world over that whole time.
class Motion {
 public:
  /// Null unless both frames have a velocity, and following it brings them closer together. A file says neither its
  /// frames' rate nor its velocity's units, so their product is found by matching the frames.
  static std::unique_ptr<const Motion> between(const Volume& earlier, const Volume& later);

  /// Reads the ways of what is at a point in one frame, on one thread.
  class Ways {
   public:
    Ways(const Motion& motion, int frame) : accessor_(motion.lookups_[frame].accessor()), seconds_(motion.seconds_) {}
    Vec3d at(const Vec3d& world);

   private:
    VoxelAccessor accessor_;
    double seconds_;
  };

  /// The ways of what is at each point at some time between, found by splatting both frames' velocities there.
  class Midway {
   public:
    Midway(const Motion& motion, double share);

    /// For one thread.
    std::function<Vec3d(const Vec3d&)> reader() const;

   private:
    const Motion& motion_;
    double share_;
    VoxelGrid sums_, weights_;
    std::optional<VoxelLookup> sumLookup_, weightLookup_;
  };

  Motion(VoxelGrid earlier, VoxelGrid later) : velocities_{std::move(earlier), std::move(later)} {}

 private:
  std::array<VoxelGrid, 2> velocities_;
  std::array<VoxelLookup, 2> lookups_{VoxelLookup(velocities_[0]), VoxelLookup(velocities_[1])};
  double seconds_ = 0;  ///< between the frames, in the velocity's units
};

/// The grid of the other volume that has this one's label and type, if it is of real numbers.
const VoxelGrid* counterpartOf(const Volume& volume, size_t index, const Volume& other);

}  // namespace skewfield
