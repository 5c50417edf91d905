#pragma once

#include "kinds/sequence/jobs/motion.hpp"

namespace skewfield {

/// The volume at `share` of the way from one frame to the next. It has the nearer frame's grids, and blends those of
/// real numbers that the other has too. With a motion, each value is first moved along it. Without, only grids that lie
/// in the same place are blended, and they are active where either is.
Volume volumeBetween(const Volume& earlier, const Volume& later, double share, const Motion* motion);

}  // namespace skewfield
