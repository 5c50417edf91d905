#pragma once
// What --storage field asks of a volume, or of each frame of a sequence.

#include "jobs/job.hpp"
#include "kinds/volume/fit/density_fit.hpp"

namespace skewfield {

/// Throws a UsageError if the other options do not go with it.
bool wantsFieldStorage(const Options& options);
/// Throws, saying what to do instead, unless the grid is one that a field alone can hold.
void requireDensity(const VoxelGrid& grid, const std::string& label);

/// In proportion to the size, the time and the steps that its field should get.
double fieldWorkOf(const VoxelGrid& grid);

/// Hands out the size, the time and the steps of a fit among its fields. What one does not use goes to the rest.
class FieldAllowance {
 public:
  /// `headerBytes` of the size are not the fields'. `work` is the sum of theirs.
  FieldAllowance(const Goal& goal, size_t headerBytes, double work, const Backend& backend, const Monitor& monitor);

  FittedDensity fit(const VoxelGrid& grid, const GridLimits& limits, const FittedDensity* previous);
  long steps() const { return steps_; }

 private:
  Goal goal_;
  double allWork_, workLeft_;
  const Backend& backend_;
  const Monitor& monitor_;
  Stopwatch watch_;
  double bytes_;
  long steps_ = 0;
};

/// For a fit that missed a bound on its error.
void sayFieldsFallShort(Job& job);

}  // namespace skewfield
