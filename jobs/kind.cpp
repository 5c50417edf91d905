#include "jobs/kind.hpp"

#include <algorithm>

namespace skewfield {

OptionList Kind::allOptionsFor(Command command) const {
  OptionList all = optionsOfEveryKind(command);
  std::ranges::copy(optionsFor(command), std::back_inserter(all));
  return all;
}

void Kind::refuseOtherOptions(Command command, const Options& given) const {
  const OptionList own = optionsFor(command), all = allOptionsFor(command);
  if (const std::vector<std::string> grids = given.namedGrids(); !grids.empty() && reader.parts == nullptr)
    throw UsageError("{} has no grids, so it takes no target for '{}'", sourceName, grids[0]);
  for (const AnyOption* option : given.given()) {
    if (std::ranges::count(all, option) > 0) continue;
    std::string taken;
    for (const AnyOption* other : own) taken += (taken.empty() ? ", which takes " : ", ") + other->flag;
    throw UsageError("{} does not apply to {}{}", option->flag, command == Command::Fit ? sourceName : modelName,
                     taken);
  }
}

}  // namespace skewfield
