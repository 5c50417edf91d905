#pragma once
// What the options of a fit ask of a volume, or of each frame of a sequence.

#include "kinds/volume/fit/set_fit.hpp"
#include "kinds/volume/jobs/volume_options.hpp"

namespace skewfield {

/// Under this look, most people can tell a render from its source.
constexpr double kPoorLook = 34;

GridLimits limitsFor(const VoxelGrid& grid, const Options& options);
/// The first target that an error misses, such as "the look", or nothing.
std::optional<std::string> missedTarget(const GridError& error, const GridLimits& limits, const Options& options);
void addMetadata(std::vector<Attribute>& metadata, const Options& options);

/// Codes with every error but the worst allowed to be `errorScale` times its limit, and with the share `effort` of the
/// time and steps for training.
using Packer = std::function<std::string(double errorScale, double effort, KnownCurves& curves)>;
/// Searches for the least error that fits in `maxBytes`, which is 0 for no limit.
std::string packWithin(size_t maxBytes, const Packer& pack, const Monitor& monitor);

}  // namespace skewfield
