#pragma once

#include "core/voxels/value_survey.hpp"
#include "kinds/volume/fit/look_meter.hpp"

namespace skewfield {

/// Over the source's active voxels and all components, in the grid's units.
struct GridError {
  double rmse = 0, mean = 0, worst = 0;
  double peak = 0;  ///< the span of the source's ordinaryRange
  bool sameTopology = true;
  std::optional<double> look;
  /// The median error over the median size, among the voxels that are not zero. It is up to 2% too high.
  std::optional<double> typical;
  double swing = 0;  ///< of a field alone; see swingOf

  /// Infinite if there is no error.
  double psnr() const { return 20 * std::log10((peak > 0 ? peak : 1) / rmse); }
};

/// Which measures mean something for a grid, given its ordinaryRange.
struct Measures {
  bool look = false, typical = false;

  static Measures of(const GridHeader& header, const Range& ordinary);
};

/// Measures many results against one source, which must outlive it.
class ErrorMeter {
 public:
  /// `other` is as for LookMeter.
  ErrorMeter(const VoxelGrid& source, const Range& ordinary, Measures measures, const VoxelGrid* other = nullptr);

  /// It must have as many components. A NaN or infinity that has changed is an infinite error.
  GridError measure(const VoxelGrid& result) const;

 private:
  const VoxelGrid& source_;
  double peak_, activeVoxels_;
  bool typical_;
  std::optional<LookMeter> look_;
};

/// With every measure that suits the source.
GridError compareGrids(const VoxelGrid& source, const VoxelGrid& result);

}  // namespace skewfield
