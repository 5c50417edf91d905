#include "cli/console.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <iostream>
#include <nlohmann/json.hpp>

namespace skewfield::cli {
namespace {

using Json = nlohmann::ordered_json;
constexpr std::chrono::milliseconds kInterval{200};
constexpr int kBarLength = 24;

std::string line(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n'; }

}  // namespace

Console::Console(ProgressStyle style)
    : json_(style == ProgressStyle::Json), terminal_(style == ProgressStyle::Auto && isatty(STDERR_FILENO) != 0) {}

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
    std::cerr << line(
        {{"event", "progress"}, {"stage", stage}, {"done", done}, {"seconds_left", known ? Json(left) : Json()}});
  } else if (terminal_) {
    std::cerr << fmt::format("\r\033[K{:<10} [{:<{}}] {:3.0f}%{}", stage,
                             std::string(static_cast<size_t>(done * kBarLength), '='), kBarLength, 100 * done,
                             known ? fmt::format(", about {:.0f} s left", left) : "");
    lineShown_ = true;
  }
}

void Console::clear() {
  if (lineShown_) std::cerr << "\r\033[K";
  lineShown_ = false;
}

void Console::message(const char* kind, const std::string& text) {
  clear();
  std::cerr << (json_ ? line({{"event", kind}, {"message", text}}) : fmt::format("{}: {}\n", kind, text));
}

std::string failureJson(const std::string& text) { return line({{"error", text}}); }

}  // namespace skewfield::cli
