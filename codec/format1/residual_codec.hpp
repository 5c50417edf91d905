#pragma once

#include "codec/entropy/context_mixer.hpp"
#include "codec/format1/residual.hpp"

namespace skewfield {

/// What the coding of one channel's temporal residuals has learned from the frames so far.
struct ResidualModel {
  IntegerMixer<1> settings;
  IntegerMixer<5> steps;
};

/// For a temporal residual.
struct ResidualHistory {
  const PreviousFrame& previous;
  ResidualModel& model;
};

Residual decodeResidual(const RegionLayout& layout, std::string_view bytes, const ResidualHistory* history = nullptr);

}  // namespace skewfield
