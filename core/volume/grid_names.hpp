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

/// The names of anything that has a `header`.
template <typename Grid>
std::vector<std::string> namesOf(const std::vector<Grid>& grids) {
  std::vector<std::string> names;
  names.reserve(grids.size());
  for (const Grid& grid : grids) names.push_back(grid.header.name());
  return names;
}

}  // namespace skewfield
