#pragma once

#include <map>

#include "core/train/fit_field.hpp"
#include "kinds/volume/fit/channel_target.hpp"

namespace skewfield {

constexpr double kNoLimit = std::numeric_limits<double>::infinity();

/// In the grid's units, over its active voxels.
struct GridLimits {
  double rmse = kNoLimit, worst = kNoLimit;
  Range ordinary;  ///< the grid's ordinaryRange

  GridLimits scaled(double factor) const { return {rmse * factor, worst, ordinary}; }
};

/// True if residuals over values of this span have steps fine enough for the limits.
bool canResolve(const GridLimits& limits, double span);

/// A grid whose channels are still to be fitted.
struct SortedGrid {
  /// `tightest` decides only whether the grid must be stored losslessly. `regions` are as from splitIntoRegions.
  SortedGrid(const VoxelGrid& grid, const GridLimits& tightest, std::vector<std::vector<size_t>> regions);

  std::vector<std::vector<size_t>> members;
  PackedGrid packed;
};

/// A channel's area and component, which are the same in every frame.
using ChannelPlace = std::pair<size_t, int>;

/// What a channel's earlier frames have learned.
struct WarmStart {
  const Field* field = nullptr;
  bool lost = false;  ///< a field did not pay, and frames are alike
};
using WarmStarts = std::map<ChannelPlace, WarmStart>;

/// What a temporal residual is predicted from.
struct TemporalReference {
  PreviousFrame previous;
  std::shared_ptr<const Field> moving;
  float time = 0;
  std::vector<float> base;  ///< the values of `moving`, if there is one
};

/// Packs one grid within limits on its error. Residuals alone always meet them; fields then make it smaller.
class GridFitter {
 public:
  struct Slot {
    ChannelTarget target;
    Channel* channel;
    ChannelPlace place;
    double squares = 0;
    size_t bytes = 0;
  };

  GridFitter(const VoxelGrid& grid, SortedGrid sorted);
  GridFitter(const GridFitter&) = delete;
  GridFitter& operator=(const GridFitter&) = delete;

  const PackedGrid& packed() const { return packed_; }
  const std::vector<Slot>& slots() const { return slots_; }
  /// The numbers that channels hold, which is what the work grows with.
  size_t fittedValues() const;

  /// Starts every channel afresh as a residual: a temporal one, if there is a reference for each slot.
  void useResiduals(const GridLimits& limits, std::span<const TemporalReference> references = {});
  /// For a slot whose residual takes this many bytes.
  bool suitsAField(const Slot& slot, size_t bytes) const;
  /// Trains a field under each channel's residual, and keeps those that save bytes at the same error. Returns the steps
  /// taken.
  long tryFields(const Backend& backend, const FieldBudget& budget, const Monitor& monitor, WarmStarts& warm);

 private:
  long tryField(Slot& slot, const Backend& backend, const FieldBudget& budget, const Monitor& monitor,
                WarmStart& warm) const;

  PackedGrid packed_;
  double activeValues_, worst_ = kNoLimit;
  std::vector<Slot> slots_;
};

}  // namespace skewfield
