#include "core/voxels/value_survey.hpp"

namespace skewfield {
namespace {

/// Each run of blocks has its own tallies, which take a while to learn the ends of the range.
constexpr size_t kMostTalliedRuns = 64;

}  // namespace

std::vector<SampledSurvey> surveyGrid(const VoxelGrid& grid) {
  const ValueType type = grid.header.type;
  const size_t bytes = type.bytes(), perRun = std::max(kBlocksPerRun, grid.blocks.size() / kMostTalliedRuns + 1);
  auto count = static_cast<double>(grid.tiles.size());
  for (const VoxelBlock& block : grid.blocks) count += static_cast<double>(block.active.count());
  return surveyValues(type.components, count, [&](std::span<Tally> tallies) {
    std::vector<std::vector<Tally>> runs(grid.blocks.size() / perRun + 1);
    parallelRuns(grid.blocks.size(), perRun, [&](size_t begin, size_t end) {
      for (int component = 0; component < type.components; ++component) {
        Tally tally = tallies[component].forPart(begin);
        std::array<double, kBlockVoxels> values;
        for (const VoxelBlock& block : std::span(grid.blocks).subspan(begin, end - begin)) {
          size_t active = 0;
          forActiveVoxels(block,
                          [&](size_t voxel) { values[active++] = type.get(&block.values[voxel * bytes], component); });
          tally.add(std::span(values).first(active));
        }
        runs[begin / perRun].push_back(std::move(tally));
      }
    });
    for (int component = 0; component < type.components; ++component) {
      for (const std::vector<Tally>& run : runs) {
        if (!run.empty()) tallies[component].merge(run[component]);
      }
      for (const VoxelTile& tile : grid.tiles) {
        if (tile.active) tallies[component].add(type.get(tile.value.data(), component));
      }
    }
  });
}

Range ordinaryRange(const VoxelGrid& grid) {
  Range all;
  for (const Survey& survey : surveyGrid(grid)) all.include(survey.ordinary);
  return all;
}

bool holdsHalves(const VoxelGrid& grid) {
  const ValueType type{grid.header.type.scalar, grid.header.type.components, true};
  if (!type.isReal()) return false;
  const auto misfits = surveyActiveValues<size_t>(grid, [type](size_t& count, const char* value, double /*voxels*/) {
    for (int component = 0; component < type.components; ++component) {
      const double number = type.get(value, component);
      count += std::isfinite(number) && type.rounded(number) != number ? 1 : 0;
    }
  });
  return std::ranges::max(misfits) == 0;
}

}  // namespace skewfield
