#pragma once

#include "core/train/fit_field.hpp"
#include "core/volume/channel_target.hpp"

namespace skewfield {

constexpr double kNoLimit = std::numeric_limits<double>::infinity();

/// In the grid's units, over its active voxels.
struct GridLimits {
  double rmse = kNoLimit, worst = kNoLimit;
};

/// The bytes that a file would spend.
struct ChannelSizes {
  std::function<size_t(const Field&)> ofField;
  std::function<size_t(const RegionLayout&, const Residual&)> ofResidual;
};

/// Packs one grid within limits on its error. Residuals alone always meet them; fields then make it smaller.
class GridFitter {
 public:
  /// `tightest` decides only whether the grid must be stored losslessly.
  GridFitter(const VoxelGrid& grid, const GridLimits& tightest, ChannelSizes sizes);
  GridFitter(const GridFitter&) = delete;
  GridFitter& operator=(const GridFitter&) = delete;

  const PackedGrid& packed() const { return packed_; }
  /// The numbers that channels hold, which is what the work grows with.
  size_t fittedValues() const;

  /// Starts every channel afresh as a residual.
  void useResiduals(const GridLimits& limits);
  /// Trains a field under each channel's residual, and keeps those that save bytes at the same error. Returns the steps
  /// taken.
  long tryFields(const Backend& backend, const FieldBudget& budget, const Monitor& monitor);

 private:
  struct Slot {
    ChannelTarget target;
    Channel* channel;
    double squares = 0;
    size_t bytes = 0;
  };

  bool suitsAField(const Slot& slot) const;
  long tryField(Slot& slot, const Backend& backend, const FieldBudget& budget, const Monitor& monitor) const;

  ChannelSizes sizes_;
  PackedGrid packed_;
  double activeValues_, worst_ = kNoLimit;
  std::vector<Slot> slots_;
};

}  // namespace skewfield
