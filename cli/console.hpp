#pragma once

#include <chrono>
#include <string>
#include <string_view>

#include "api/arguments.hpp"

namespace skewfield::cli {

using api::ProgressStyle;

/// Everything that goes to standard error: progress, notes and failures.
class Console {
 public:
  explicit Console(ProgressStyle style);

  void progress(std::string_view stage, double done);
  void note(const std::string& text) { message("note", text); }
  void failure(const std::string& text) { message("error", text); }
  /// Wipes the progress line off a terminal.
  void clear();

 private:
  using Clock = std::chrono::steady_clock;

  void message(const char* kind, const std::string& text);

  bool json_, terminal_;
  size_t shownLength_ = 0;
  std::string stage_;
  double done_ = 0;
  Clock::time_point stageStart_, lastShown_;
};

/// The object that --json prints when a command fails, or a fit is stopped before it has a model.
std::string failureJson(const std::string& text, bool stoppedFit);

}  // namespace skewfield::cli
