#include <algorithm>
#include <atomic>
#include <csignal>
#include <ctime>
#include <span>

#include "api/commands.hpp"
#include "cli/console.hpp"
#include "cli/standard_output.hpp"

namespace skewfield::cli {
namespace {

std::atomic<time_t> interruptedAt = 0;

/// A second Ctrl-C quits at once, unless it comes so soon that it is the first one passed on by a wrapper.
void onInterrupt(int signal) {
  const time_t now = std::time(nullptr);
  if (interruptedAt == 0) interruptedAt = now;
  if (now - interruptedAt < 2) return;
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

void handleSignals() {
  struct sigaction action {};
  action.sa_handler = onInterrupt;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  // A file-size limit then shows as a failed write, which is reported and cleaned up.
  action.sa_handler = SIG_IGN;
  sigaction(SIGXFSZ, &action, nullptr);
}

int run(std::span<const char* const> arguments) {
  const bool wantsJson = std::ranges::count(arguments, std::string_view("--json")) > 0;
  const StandardOutput output;
  Console console(ProgressStyle::None);
  try {
    api::Request request = api::parseArguments({arguments.begin() + 1, arguments.end()});
    output.print(request.help);
    if (!request.command) return 0;
    console = Console(request.progress);
    request.monitor.onProgress = [&](std::string_view stage, double done) { console.progress(stage, done); };
    request.monitor.onNote = [&](const std::string& text) { console.note(text); };
    request.monitor.wantsStop = [] { return interruptedAt != 0; };
    handleSignals();
    const Report report = api::runCommand(request);
    console.clear();
    return output.print(request.json ? report.json + '\n' : report.text) ? 0 : 1;
  } catch (const std::exception& error) {
    console.failure(error.what());
    if (wantsJson) output.print(failureJson(error.what()));
    return dynamic_cast<const std::invalid_argument*>(&error) != nullptr ? 2 : 1;
  }
}

}  // namespace
}  // namespace skewfield::cli

int main(int count, char** arguments) { return skewfield::cli::run({arguments, static_cast<size_t>(count)}); }
