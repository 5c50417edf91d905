#pragma once

#include <span>
#include <vector>

#include "core/base/monitor.hpp"

namespace skewfield::io {

/// Another program, found on PATH and given its arguments directly, never through a shell.
struct Program {
  std::string name;
  std::string_view installHint;

  using Sink = std::function<void(std::string_view)>;

  /// Passes on each line that it prints; or, with `onData`, its standard output as it comes. Throws with its last words
  /// if it fails. If the monitor wants to stop, the program is killed first.
  void run(std::vector<std::string> arguments, const Monitor& monitor, const Sink& onLine = {},
           const Sink& onData = {}) const;
};

inline const Program kFfmpeg{"ffmpeg", "install it with 'sudo apt install ffmpeg', or from ffmpeg.org"};

/// It ran, and ended badly.
class ProgramFailure : public Error {
 public:
  using Error::Error;
};

}  // namespace skewfield::io
