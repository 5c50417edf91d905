#pragma once
// What a grid's values are like, and so which measures of error mean something for it.

#include <optional>

#include "core/voxels/value_survey.hpp"
#include "kinds/volume/fit/fog_reading.hpp"

namespace skewfield {

struct GridTraits {
  explicit GridTraits(const VoxelGrid& grid);

  std::vector<Survey> components;
  /// The ways in which a renderer may draw it as fog, each of which has a look. None for most signed grids.
  std::vector<FogReading> fogs;
  /// Of fog: the value that stands for clear air. What lies under it is a solver's undershoot or noise.
  std::optional<double> clearAir;
  /// If it has a typical error: what each component's size counts from.
  std::optional<std::array<double, 3>> centre;
  /// Of a level set: how much its values change across one voxel.
  std::optional<double> voxelLength;
  /// All its values are whole numbers, and small enough that the type could have held fractions.
  bool whole = false;

  /// The highest of the components'.
  double peak() const;
  /// Of all the components together.
  Range ordinary() const;
  /// Whole numbers that are mostly equal to their neighbours.
  bool labels() const { return whole && std::ranges::all_of(components, &Survey::labels); }
};

}  // namespace skewfield
