#pragma once

#include <deque>

#include "core/measure/component_error.hpp"
#include "kinds/volume/fit/grid_traits.hpp"
#include "kinds/volume/fit/look_meter.hpp"
#include "kinds/volume/fit/normal_meter.hpp"

namespace skewfield {

/// Over the source's active voxels, in the grid's units.
struct GridError {
  double rmse = 0, mean = 0, worst = 0;  ///< plainly over all the components
  double peak = 0;                       ///< as GridTraits has it
  /// The worst component's, as ComponentError measures it, and scaled from that one's peak to the grid's.
  double componentRmse = 0;
  double local = 0;  ///< the worst component's
  bool sameTopology = true;
  std::optional<double> look;
  /// The median error over the median size, among the voxels that have a size. It is up to 2% too high.
  std::optional<double> typical;
  /// Of a level set: the mean error beside its surface, in voxels.
  std::optional<double> surface;
  std::optional<double> normals;  ///< of a level set; see NormalMeter
  double swing = 0;               ///< of a field alone; see swingOf

  /// Infinite if there is no error.
  double psnr() const { return 20 * std::log10((peak > 0 ? peak : 1) / componentRmse); }
};

/// The dearer measures, which are taken only if they are wanted and suit the grid.
struct Measures {
  bool look = true, typical = true, normals = true;
};

/// Measures many results against one source, which must outlive it.
class ErrorMeter {
 public:
  /// `other` is as for LookMeter.
  ErrorMeter(const VoxelGrid& source, GridTraits traits, Measures measures, const VoxelGrid* other = nullptr);

  /// It must have as many components. A NaN or infinity that has changed is an infinite error.
  GridError measure(const VoxelGrid& result) const;
  /// Of those that suit the source.
  bool takesEveryMeasure() const;

 private:
  const VoxelGrid& source_;
  GridTraits traits_;
  double activeVoxels_;
  bool typical_;
  std::deque<LookMeter> looks_;
  std::optional<NormalMeter> normals_;
};

/// A hash of the blocks, in any order, which holds only within one run of the program.
uint64_t digestOf(const VoxelGrid& grid);

/// What a fit has measured already. It holds for any result that has this digest.
struct Measurement {
  GridError error;
  GridTraits traits;
  uint64_t digest;
};

}  // namespace skewfield
