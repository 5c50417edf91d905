#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <string_view>

namespace skewfield::cli {

/// Keeps standard output for the report. What any library prints there goes to standard error instead, where it cannot
/// spoil JSON.
class StandardOutput {
 public:
  StandardOutput() : descriptor_(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1)) {
    dup2(STDERR_FILENO, STDOUT_FILENO);
  }

  /// False if not all of it could be written.
  bool print(std::string_view text) const {
    while (!text.empty()) {
      const ssize_t count = write(descriptor_, text.data(), text.size());
      if (count < 0 && errno != EINTR) return false;
      text.remove_prefix(count < 0 ? 0 : count);
    }
    return true;
  }

 private:
  int descriptor_;
};

}  // namespace skewfield::cli
