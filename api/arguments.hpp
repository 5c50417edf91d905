#pragma once
// The words of a command line, which are also how the public interfaces take their options.

#include "api/request.hpp"

namespace skewfield::api {

/// The words come without the program's name. Throws std::invalid_argument for wrong usage.
Request parseArguments(std::vector<std::string> words);
/// For `fit` or `bake`. The paths may start with a dash.
Request parseFlags(const char* command, const std::string& input, const std::string& output,
                   std::vector<std::string> flags);

/// The man page, in roff, from the same declarations as the help.
std::string manualPage();
/// For each command, the flag, form and help of each option, and whether it is repeated.
std::string optionsJson();

}  // namespace skewfield::api
