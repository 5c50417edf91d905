#pragma once

#include <functional>

#include "api/skewfield.hpp"
#include "cli/console.hpp"

namespace skewfield::cli {

/// What the command line asks for.
struct Invocation {
  std::function<api::Report(const api::Context&)> job;  ///< empty once help or the version has been printed
  api::Context context;
  ProgressStyle progress = ProgressStyle::Auto;
  bool json = false;
};

/// Throws std::invalid_argument for wrong usage.
Invocation parseArguments(int count, const char* const* arguments);

}  // namespace skewfield::cli
