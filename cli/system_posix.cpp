#include <fcntl.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <ctime>

#include "cli/system.hpp"

namespace skewfield::cli {
namespace {

std::atomic<time_t> interruptedAt = 0;

void onInterrupt(int signal) {
  const time_t now = std::time(nullptr);
  if (interruptedAt == 0) interruptedAt = now;
  if (now - interruptedAt < kSecondsBetweenInterrupts) return;
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

bool printTo(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const ssize_t count = write(descriptor, text.data(), text.size());
    if (count < 0 && errno != EINTR) return false;
    text.remove_prefix(count < 0 ? 0 : count);
  }
  return true;
}

}  // namespace

std::vector<std::string> argumentsOf(int count, char** arguments) { return {arguments + 1, arguments + count}; }

void catchInterrupts() {
  struct sigaction action {};
  action.sa_handler = onInterrupt;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  // A file-size limit then shows as a failed write, which is reported and cleaned up.
  action.sa_handler = SIG_IGN;
  sigaction(SIGXFSZ, &action, nullptr);
}

bool wasInterrupted() { return interruptedAt != 0; }

bool errorsGoToTerminal() { return isatty(STDERR_FILENO) != 0; }

void printError(std::string_view text) { printTo(STDERR_FILENO, text); }

StandardOutput::StandardOutput() : descriptor_(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1)) {
  dup2(STDERR_FILENO, STDOUT_FILENO);
}

bool StandardOutput::print(std::string_view text) const { return printTo(descriptor_, text); }

}  // namespace skewfield::cli
