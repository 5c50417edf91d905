#include <algorithm>
#include <iostream>

#include "api/commands.hpp"
#include "cli/console.hpp"
#include "cli/interrupts.hpp"
#include "cli/system.hpp"

namespace skewfield::cli {
namespace {

enum ExitStatus { kSuccess = 0, kFailure = 1, kWrongUsage = 2, kMissed = 3 };

/// The page stays among the temporary files, since a browser may come for it at any time.
Result view(api::Request& request, Console& console) {
  const Path folder = privateFolder(), page = folder / Path(request.input).filename().replace_extension(".html");
  request.output = page.string();
  try {
    Result result = api::runCommand(request);
    if (!openInBrowser(page)) console.note("no browser could be started; open the page yourself");
    return result;
  } catch (const std::exception&) {
    std::error_code ignored;
    std::filesystem::remove(folder, ignored);
    throw;
  }
}

/// Each word ends with a null byte, and each command with an empty word.
void serve(const StandardOutput& output) {
  std::vector<std::string> words;
  for (std::string word; std::getline(std::cin, word, '\0');) {
    if (!word.empty()) {
      words.push_back(word);
      continue;
    }
    std::string answer;
    try {
      const api::Request request = api::parseArguments(std::exchange(words, {}));
      if (!request.command || request.view) throw std::invalid_argument("that cannot be served");
      answer = reportOf(api::runCommand(request)).json + '\n';
    } catch (const std::exception& error) {
      answer = failureJson(error.what(), false);
    }
    if (!output.print(answer)) return;
    returnFreedMemory();
  }
}

int run(const std::vector<std::string>& arguments) {
  const bool wantsJson = std::ranges::count(arguments, "--json") > 0;
  const StandardOutput output;
  Console console(ProgressStyle::None);
  bool fits = false;
  try {
    api::Request request = api::parseArguments(arguments);
    output.print(request.help);
    if (request.serve) serve(output);
    if (!request.command) return kSuccess;
    fits = writesAModel(*request.command);
    console = Console(request.progress);
    request.monitor.onProgress = [&](std::string_view stage, double done) { console.progress(stage, done); };
    request.monitor.onNote = [&](const std::string& text) { console.note(text); };
    request.monitor.wantsStop = wasInterrupted;
    catchInterrupts();
    const Result result = request.view ? view(request, console) : api::runCommand(request);
    const Report report = reportOf(result);
    console.clear();
    const bool printed = output.print(request.json ? report.json + '\n' : report.text);
    if (!report.failure.empty()) console.failure(report.failure);
    return !printed || !report.failure.empty() ? kFailure : result.misses.empty() ? kSuccess : kMissed;
  } catch (const std::exception& error) {
    console.failure(error.what());
    const bool stopped = fits && wasInterrupted();
    if (wantsJson) output.print(failureJson(error.what(), stopped));
    return stopped ? kMissed : dynamic_cast<const std::invalid_argument*>(&error) != nullptr ? kWrongUsage : kFailure;
  }
}

}  // namespace
}  // namespace skewfield::cli

int main(int count, char** arguments) { return skewfield::cli::run(skewfield::cli::argumentsOf(count, arguments)); }
