#pragma once

#include "codec/bricks/linear_bricks.hpp"

namespace skewfield {

struct GuidedBrick {
  const BrickSymbols* symbols;
  GuideBrick guide;
};

struct FittedLinearModel {
  LinearModel model;
  double bytes = 0;  ///< about what the channel will take with it
};

/// Fits one channel's predictors by robust least squares on a sample of its voxels, and its tables to all of them.
FittedLinearModel fitLinearModel(const BrickHead& head, std::span<const GuidedBrick> bricks, int component);

}  // namespace skewfield
