#pragma once

#include "codec/entropy/compression.hpp"
#include "kinds/volume/fit/frame_fit.hpp"

namespace skewfield {

struct CurveChoice {
  Quantisation quantisation;
  double levels = 0;                 ///< a first guess
  std::optional<GridTraits> traits;  ///< of the frame that it was chosen for
};

/// How the grids of a set are coded.
struct Coding {
  Effort effort = Effort::Small;
  bool temporal = false;  ///< a grid is coded given the frame before
  bool hurried = false;   ///< it is one of many frames, so the search for its steps gives a few percent for its time
};

/// For each component, a value that it holds so often that it should be given exactly.
std::array<std::optional<double>, 3> anchorsOf(const FrameFit& frame);

/// The curve on which a frame takes the fewest bytes within its limits. `ranges` take in the frames that will share it.
/// The frame's symbols are left out of date.
CurveChoice chooseCurve(FrameFit& frame, const std::array<Range, 3>& ranges, const Coding& coding,
                        const Monitor& monitor);

}  // namespace skewfield
