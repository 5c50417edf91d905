#include "kinds/volume/fit/swing.hpp"

#include <numeric>

#include "core/voxels/value_survey.hpp"
#include "core/voxels/voxel_lookup.hpp"
#include "kinds/volume/fit/filled_voxels.hpp"

namespace skewfield {

double swingOf(const SpatialSampler& field, const VoxelGrid& source) {
  // Enough to measure it to about a tenth of a decibel.
  constexpr size_t kMostCubes = 2048;
  const VoxelLookup lookup(source);
  const FilledVoxels filled(source);
  const size_t stride = filled.cubes().size() / kMostCubes + 1;
  std::vector<double> squares(filled.cubes().size() / stride), cells(squares.size());
  parallelFor(squares.size(), [&](size_t cube) {
    const auto& [low, distances] = filled.cubes()[cube * stride];
    std::vector<Vec3d> points;
    std::vector<Range> ranges;
    for (int voxel = 0; voxel < kBlockVoxels; ++voxel) {
      if (distances[voxel] > 1) continue;
      Range range;
      for (int corner = 0; corner < 8; ++corner)
        range.include(source.header.type.get(lookup.at(low + voxelOffset(voxel) + cubeCorner(corner)).value));
      if (!(range.high > 0)) continue;
      ranges.push_back(range);
      points.push_back(source.header.placement.toWorld((low + voxelOffset(voxel)).as<double>() + Vec3d::all(0.5)));
    }
    std::vector<double> values(points.size());
    field.sample(points, values, {});
    for (size_t at = 0; at < values.size(); ++at)
      squares[cube] += std::pow(values[at] - std::clamp(values[at], ranges[at].low, ranges[at].high), 2);
    cells[cube] = static_cast<double>(values.size());
  });
  return std::sqrt(std::accumulate(squares.begin(), squares.end(), 0.0) /
                   std::accumulate(cells.begin(), cells.end(), 1e-9));
}

}  // namespace skewfield
