#include "cli/console.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "cli/system.hpp"

namespace skewfield::cli {
namespace {

using Json = nlohmann::ordered_json;
constexpr std::chrono::milliseconds kInterval{200};
constexpr int kBarLength = 24;

std::string line(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n'; }

}  // namespace

Console::Console(ProgressStyle style)
    : json_(style == ProgressStyle::Json), terminal_(style == ProgressStyle::Auto && errorsGoToTerminal()) {}

void Console::progress(std::string_view stage, double done) {
  const Clock::time_point now = Clock::now();
  const bool begun = stage != stage_ || done < done_;
  if (begun) stageStart_ = now;
  stage_ = stage;
  done_ = done;
  if (!begun && done < 1 && now - lastShown_ < kInterval) return;
  lastShown_ = now;

  const double elapsed = std::chrono::duration<double>(now - stageStart_).count();
  const bool known = done > 0.02;
  const double left = known ? elapsed * (1 - done) / done : 0;
  if (json_) {
    printError(
        line({{"event", "progress"}, {"stage", stage}, {"done", done}, {"seconds_left", known ? Json(left) : Json()}}));
  } else if (terminal_) {
    const std::string bar =
        fmt::format("{:<10} [{:<{}}] {:3.0f}%{}", stage, std::string(static_cast<size_t>(done * kBarLength), '='),
                    kBarLength, 100 * done, known ? fmt::format(", about {:.0f} s left", left) : "");
    // Spaces wipe what is left of the line before, since not every Windows console knows the escape for that.
    printError(fmt::format("\r{:<{}}", bar, shownLength_));
    shownLength_ = bar.size();
  }
}

void Console::clear() {
  if (shownLength_ > 0) printError(fmt::format("\r{:<{}}\r", "", shownLength_));
  shownLength_ = 0;
}

void Console::message(const char* kind, const std::string& text) {
  clear();
  printError(json_ ? line({{"event", kind}, {"message", text}}) : fmt::format("{}: {}\n", kind, text));
}

std::string failureJson(const std::string& text, bool stoppedFit) {
  Json json{{"error", text}};
  if (stoppedFit) json.update({{"target_met", false}, {"interrupted", true}});
  return line(json);
}

}  // namespace skewfield::cli
