#pragma once

#include <span>
#include <string>
#include <vector>

namespace skewfield {

/// A distinct label for each grid: its name, or "name[N]" for the Nth of that name, from 0, if the name is empty or
/// repeated.
std::vector<std::string> gridLabels(std::span<const std::string> names);

/// The grids that have any of the wanted names or labels, in their own order; all of them if none is wanted.
/// Throws, listing the labels, if a wanted one is not there.
std::vector<size_t> selectGrids(std::span<const std::string> names, std::span<const std::string> wanted);

/// The same, but a wanted one need not be there, as in a frame of a sequence.
std::vector<size_t> matchingGrids(std::span<const std::string> names, std::span<const std::string> wanted);

/// The names of anything that has a `header`.
template <typename Grid>
std::vector<std::string> namesOf(const std::vector<Grid>& grids) {
  std::vector<std::string> names;
  names.reserve(grids.size());
  for (const Grid& grid : grids) names.push_back(grid.header.name());
  return names;
}

/// Keeps the grids with these names or labels, or all if there are none.
template <typename Grid>
void keepMatchingGrids(std::vector<Grid>& grids, const std::vector<std::string>& wanted) {
  std::vector<Grid> kept;
  for (const size_t index : matchingGrids(namesOf(grids), wanted)) kept.push_back(std::move(grids[index]));
  grids = std::move(kept);
}

/// Keeps the same, but throws if a wanted one is not there.
template <typename Grid>
void keepGrids(std::vector<Grid>& grids, const std::vector<std::string>& wanted) {
  selectGrids(namesOf(grids), wanted);
  keepMatchingGrids(grids, wanted);
}

/// Throws, listing the labels, unless there is exactly one.
void requireOneGrid(std::span<const std::string> names);

template <typename Grid>
const Grid& onlyGrid(const std::vector<Grid>& grids) {
  requireOneGrid(namesOf(grids));
  return grids[0];
}

}  // namespace skewfield
