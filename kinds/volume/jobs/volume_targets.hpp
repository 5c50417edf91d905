#pragma once
// What the options of a fit ask of a volume, or of each frame of a sequence.

#include "kinds/volume/fit/grid_error.hpp"
#include "kinds/volume/fit/grid_fitter.hpp"
#include "kinds/volume/jobs/volume_options.hpp"

namespace skewfield {

GridLimits limitsFor(const VoxelGrid& grid, const Options& options);
bool meets(const GridError& error, const GridLimits& limits, const Options& options);
void addMetadata(Volume& volume, const Options& options);

/// Searches for the smallest scale on the error that fits in `maxBytes`, which is 0 for no limit. `pack(errorScale,
/// effort)` codes with each RMSE that many times its limit, and that share of the time and steps for fields.
std::string packWithin(size_t maxBytes, const std::function<std::string(double, double)>& pack,
                       const std::function<bool()>& fieldsHelp);

}  // namespace skewfield
