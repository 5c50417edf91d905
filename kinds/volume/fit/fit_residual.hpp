#pragma once

#include "kinds/volume/fit/channel_target.hpp"

namespace skewfield {

/// The smallest step that a residual can take, in its channel's units.
constexpr double kFinestStep = 0x1p-20;

struct ResidualFit {
  const ChannelTarget* target;
  std::span<const float> base;              ///< the field's values, or empty
  const PreviousFrame* previous = nullptr;  ///< makes the residual temporal
  Residual residual;
  ChannelError error;
};

/// Fills in residuals with one step for all, which spends bytes evenly: the largest that keeps their total of
/// squared errors and their worst error, both in the grid's units.
void fitResiduals(std::span<ResidualFit> fits, const ChannelError& allowed);

}  // namespace skewfield
