#pragma once

#include "jobs/shared_options.hpp"

namespace skewfield {

constexpr double kTightestError = 1e-6;  ///< Single precision allows no less.
constexpr double kLoosestError = 0.01;   ///< A fit starts at about this error.

inline const Option<bool> kKeepOrientation{"--keep-orientation", parse::flag(),
                                           "Trust the way that faces point, as for a room"};
inline const Option<double> kError{"--error", parse::real("E", kTightestError, kLoosestError),
                                   "The mean surface error, as a share of the bounding-box diagonal"};
inline const Option<double> kShell{"--shell", parse::real("T", kMinLength, kMaxLength),
                                   "The thickness to give open sheets, in the mesh's units"};

}  // namespace skewfield
