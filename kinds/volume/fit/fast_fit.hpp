#pragma once
// Fits for the fast coder, which trains no network.

#include "kinds/volume/fit/curve_choice.hpp"

namespace skewfield {

/// Quantises a frame within its limits, and returns its payload. It starts from `curve`, which is that of the frame
/// before, and leaves its own there.
std::string fitFast(FrameFit& frame, std::optional<CurveChoice>& curve, const Coding& coding, const Monitor& monitor);

/// The same with steps from a ladder of powers of two. Grids that are much alike then give the voxels that they share
/// the very same values.
std::string fitOnLadder(const VoxelGrid& grid, const GridLimits& limits);

}  // namespace skewfield
