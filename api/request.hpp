#pragma once

#include "api/devices.hpp"
#include "jobs/job.hpp"

namespace skewfield::api {

enum class ProgressStyle { Auto, None, Json };

/// One command, with all that it was given.
struct Request {
  std::string help;  ///< if help or the version was asked for, it is this, and there is no command
  std::optional<Command> command;
  std::string input, second, output;
  std::vector<std::string> more;  ///< the parts to merge, or the inputs of a fit after its first
  Options options;
  /// In place of the files of those names, which messages then go by. An empty output is a result that stays in memory.
  std::optional<Container> model;
  std::shared_ptr<const Arrays> arrays;

  std::string device{kAutoDevice};
  int threads = 0;  ///< 0 for every core that the process may use
  Monitor monitor;
  ProgressStyle progress = ProgressStyle::Auto;
  bool json = false;
  bool serve = false;  ///< there is no command yet: they are to come on standard input
  bool view = false;   ///< it renders a page, whose place is for the caller to choose
};

/// Checks the options, and runs `work` on the request's threads and device. If "auto" chose a device that fails, `work`
/// runs again on the CPU. Jobs may run at the same time on different threads. Throws std::invalid_argument if no input
/// could satisfy the options, and otherwise std::runtime_error; each has a message for the user.
Result runJob(const Request& request, const std::function<Result(Job&)>& work);

}  // namespace skewfield::api
