#include "jobs/kind.hpp"

#include <algorithm>

namespace skewfield {

void Kind::refuseOtherOptions(Command command, const Options& given) const {
  const OptionList own = optionsFor(command), shared = optionsOfEveryKind(command);
  for (const AnyOption* option : given.given()) {
    if (std::ranges::count(own, option) + std::ranges::count(shared, option) > 0) continue;
    std::string taken;
    for (const AnyOption* other : own) taken += (taken.empty() ? ", which takes " : ", ") + other->flag;
    throw UsageError("{} does not apply to {}{}", option->flag, command == Command::Fit ? sourceName : modelName,
                     taken);
  }
}

}  // namespace skewfield
