#pragma once
// What --storage field asks of a volume, or of each frame of a sequence.

#include "jobs/job.hpp"
#include "kinds/volume/fit/density_fit.hpp"
#include "kinds/volume/fit/density_task.hpp"
#include "train/learned/network_choice.hpp"

namespace skewfield {

/// Throws a UsageError if the other options do not go with it.
bool wantsFieldStorage(const Options& options);
/// Returns its work, in proportion to which its field gets the size, the time and the steps. Throws, saying what to do
/// instead, unless the grid is one that a field alone can hold.
double surveyDensity(const VoxelGrid& grid, const std::string& label);

/// Hands out the size, the time and the steps of a fit among its fields. What one does not use goes to the rest.
class FieldAllowance {
 public:
  /// `headerBytes` of the size are not the fields'. `work` is the sum of theirs.
  FieldAllowance(const Tuner& tuner, size_t headerBytes, double work);

  FittedDensity fit(const VoxelGrid& grid, double work, const GridLimits& limits, const FittedDensity* previous);
  /// One neural field for all the frames. Returns a payload for each.
  std::vector<std::string> fitNeural(std::span<const DensityFrame> frames, double work);

 private:
  /// Takes the share of so much work.
  Tuner take(double work);

  const Tuner& tuner_;
  double allWork_, workLeft_;
  Stopwatch watch_;
  size_t bytes_;
};

/// For a fit that missed a bound on its error.
void sayFieldsFallShort(Job& job);

}  // namespace skewfield
