#pragma once

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/field/backend.hpp"

namespace skewfield {

/// How a schedule that was made for one size of batch runs on a back end that needs larger ones.
struct BatchPlan {
  /// Both sizes are the caller's: the one that its schedule was made for, and the most that it can supply.
  BatchPlan(const Backend& backend, size_t usual, size_t most)
      : size(std::max(usual, std::min(std::bit_floor(backend.fullBatches().points), most))),
        stride(std::sqrt(static_cast<double>(size) / static_cast<double>(usual))) {}

  size_t size;
  /// The schedule's steps that a batch counts for. Its noise falls by this factor, and a fit then sees more samples in
  /// fewer steps.
  double stride;
};

}  // namespace skewfield
