#pragma once

#include "kinds/volume/fit/frame_fit.hpp"

namespace skewfield {

struct CurveChoice {
  Quantisation quantisation;
  double levels = 0;  ///< a first guess
};

/// The curve on which a frame takes the fewest bytes within its limits. `ranges` take in the frames that will share it.
/// The frame's symbols are left out of date.
CurveChoice chooseCurve(FrameFit& frame, const std::array<Range, 3>& ranges, const Monitor& monitor);

}  // namespace skewfield
