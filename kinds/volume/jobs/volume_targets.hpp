#pragma once
// What the options of a fit ask of a volume, or of each frame of a sequence.

#include "io/vdb/volume_io.hpp"
#include "jobs/job.hpp"
#include "kinds/volume/fit/set_fit.hpp"
#include "kinds/volume/jobs/volume_options.hpp"

namespace skewfield {

/// Under this look, most people can tell a render from its source.
constexpr double kPoorLook = 34;

/// Such as "grid 'density' of frame 3".
std::string subjectOf(const std::string& label, std::optional<int> frame);

GridLimits limitsFor(const VoxelGrid& grid, const std::string& label, const Options& options);
/// Each of the limits that a grid's error misses. None if the options give only a budget.
std::vector<Miss> missesOfGrid(const GridError& error, const GridLimits& limits, const Options& options,
                               const GridInfo& grid, std::optional<int> frame = {});
/// Drops the grids that --grid does not name, with their bytes. Returns a miss for each that was asked for and cannot
/// be carried.
std::vector<Miss> keepWantedGrids(io::VolumeSource& source, const Options& options);
void addMetadata(std::vector<Attribute>& metadata, const Options& options);

/// The grids that --grid and the targets name.
std::vector<std::string> gridsNamedBy(const Options& options);
/// The fast coder trains nothing, so it wakes no card.
Tuner tunerFor(Job& job, const FitSettings& settings, const Options& options, Effort effort, const Monitor& monitor,
               long& steps);

/// Codes with every error but the worst allowed to be `errorScale` times its limit, and returns the bytes that it took.
using Encoding = std::function<size_t(double errorScale, KnownCurves& curves, const Tuner& tuner)>;
/// Searches for the least error that fits in the tuner's size, and shares its time and steps among the attempts. It
/// calls `keep` after each that is the best so far.
void encodeWithin(const Tuner& tuner, Effort effort, const Encoding& encode, const std::function<void()>& keep);

}  // namespace skewfield
