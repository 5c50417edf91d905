#include "core/voxels/grid_names.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <map>

#include "core/base/error.hpp"

namespace skewfield {

std::vector<std::string> gridLabels(std::span<const std::string> names) {
  std::map<std::string, size_t> totals, seen;
  for (const std::string& name : names) ++totals[name];
  std::vector<std::string> labels;
  for (const std::string& name : names)
    labels.push_back(totals[name] > 1 || name.empty() ? fmt::format("{}[{}]", name, seen[name]++) : name);
  return labels;
}

std::vector<size_t> selectGrids(std::span<const std::string> names, std::span<const std::string> wanted) {
  const std::vector<std::string> labels = gridLabels(names);
  for (const std::string& word : wanted) {
    if (std::ranges::count(names, word) + std::ranges::count(labels, word) == 0) {
      throw Error("it has no grid '{}'; its grids are: {}", word, fmt::join(labels, ", "));
    }
  }
  return matchingGrids(names, wanted);
}

std::vector<size_t> matchingGrids(std::span<const std::string> names, std::span<const std::string> wanted) {
  const std::vector<std::string> labels = gridLabels(names);
  std::vector<size_t> chosen;
  for (size_t index = 0; index < names.size(); ++index) {
    if (wanted.empty() || std::ranges::count(wanted, names[index]) + std::ranges::count(wanted, labels[index]) > 0)
      chosen.push_back(index);
  }
  return chosen;
}

void requireOneGrid(std::span<const std::string> names) {
  if (names.size() != 1)
    throw aboutFlag(
        "--grid", UsageError("the model has {} grids; pick one: {}", names.size(), fmt::join(gridLabels(names), ", ")));
}

}  // namespace skewfield
