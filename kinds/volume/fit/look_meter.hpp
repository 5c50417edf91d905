#pragma once
// The "look" of a density grid: the PSNR of pictures of it. PSNR of the voxels gives faint values no weight, and faint
// values are what a renderer shows.

#include <memory>

#include "core/view/picture.hpp"
#include "core/voxels/voxel_grid.hpp"
#include "kinds/volume/fit/fog_reading.hpp"

namespace skewfield {

/// Draws a grid as fog along each axis, from both sides: its opacity, and light that it scatters once. An artist scales
/// density freely, so it does so at several thicknesses, and the look is that of the worst.
///
/// A ray along an axis adds up errors that no interpolation has smoothed, so other directions do no worse. The pixels
/// of the three axes count together, each from its worse side. Only those that either grid covers count.
class LookMeter {
 public:
  /// The source must outlive it. Results may have blocks where the source has them, or where `other` has.
  LookMeter(const VoxelGrid& source, const VoxelGrid* other, const FogReading& reading);
  ~LookMeter();

  /// In decibels, up to 120.
  double measure(const VoxelGrid& result) const;
  /// The source, the result, and their difference magnified, side by side, in the worst view.
  Picture compare(const VoxelGrid& result) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// How many times the third panel of a comparison magnifies the difference.
constexpr float kDifferenceGain = 8;

}  // namespace skewfield
