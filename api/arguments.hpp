#pragma once
// The words of a command line, which are also how the public interfaces take their options.

#include "api/request.hpp"

namespace skewfield::api {

/// The words come without the program's name. Throws std::invalid_argument for wrong usage.
Request parseArguments(std::vector<std::string> words);
/// For a caller who gives a command's files apart from its flags. Their names may start with a dash. A null output
/// stays in memory, and so does that of a command which has none.
Request parseFlags(const std::string& command, const std::string& input, const char* second, const char* output,
                   std::vector<std::string> flags);

/// The man page, in roff, from the same declarations as the help.
std::string manualPage();
/// For each command, the flag, form and help of each option, and whether it is repeated.
std::string optionsJson();

}  // namespace skewfield::api
