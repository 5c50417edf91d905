#pragma once
// A simplex field under a track, from which its symbols count. It pays where the values are smooth over many voxels.

#include "kinds/volume/fit/frame_fit.hpp"

namespace skewfield {

/// Whether the frames are small enough, in extent and in voxels, to train one field on.
bool suitsAField(std::span<FrameFit* const> frames);

/// Trains a field for each component, of four dimensions if there are several frames, and gives them to the frames.
/// `errors` has the RMSE to aim at for each, in the levels of the frames as they stand. False if there was no budget.
bool addBaseFields(std::span<FrameFit* const> frames, const Quantisation& quantisation, std::span<const double> errors,
                   const Tuner& tuner);

/// How far the values move from one frame to the next, in voxels: their change in time over their change in space.
double voxelsPerFrame(std::span<FrameFit* const> frames);

}  // namespace skewfield
