#pragma once

#include <algorithm>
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

/// Keeps those of a volume's grids, modelled or carried, in their order.
template <typename AnyVolume>
void keepMatching(AnyVolume& volume, const std::vector<std::string>& wanted) {
  if (wanted.empty()) return;
  const std::vector<size_t> kept = matchingGrids(namesOf(volume.grids), wanted);
  std::erase_if(volume.carried, [&](const auto& grid) { return std::ranges::count(wanted, grid.name) == 0; });
  for (auto& grid : volume.carried) grid.place = std::ranges::lower_bound(kept, grid.place) - kept.begin();
  keepMatchingGrids(volume.grids, wanted);
}

template <typename AnyVolume>
bool hasGrid(const AnyVolume& volume, const std::string& word) {
  return !matchingGrids(namesOf(volume.grids), {&word, 1}).empty() ||
         std::ranges::any_of(volume.carried, [&](const auto& grid) { return grid.name == word; });
}

/// Throws, listing the labels, if a wanted one is not there.
template <typename AnyVolume>
void requireGrids(const AnyVolume& volume, std::vector<std::string> wanted) {
  for (const auto& grid : volume.carried) std::erase(wanted, grid.name);
  selectGrids(namesOf(volume.grids), wanted);
}

/// Keeps the same as keepMatchingGrids, but throws if a wanted one is not there.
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
