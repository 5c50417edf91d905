#include <algorithm>

#include "api/commands.hpp"
#include "cli/console.hpp"
#include "cli/interrupts.hpp"
#include "cli/system.hpp"

namespace skewfield::cli {
namespace {

int run(const std::vector<std::string>& arguments) {
  const bool wantsJson = std::ranges::count(arguments, "--json") > 0;
  const StandardOutput output;
  Console console(ProgressStyle::None);
  try {
    api::Request request = api::parseArguments(arguments);
    output.print(request.help);
    if (!request.command) return 0;
    console = Console(request.progress);
    request.monitor.onProgress = [&](std::string_view stage, double done) { console.progress(stage, done); };
    request.monitor.onNote = [&](const std::string& text) { console.note(text); };
    request.monitor.wantsStop = wasInterrupted;
    catchInterrupts();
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

int main(int count, char** arguments) { return skewfield::cli::run(skewfield::cli::argumentsOf(count, arguments)); }
