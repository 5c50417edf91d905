#include <fcntl.h>
#include <spawn.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdlib>

#include "cli/interrupts.hpp"
#include "cli/system.hpp"

namespace skewfield::cli {
namespace {

void onInterrupt(int signal) {
  if (!quitsOnInterrupt()) return;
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
  for (const int signal : {SIGINT, SIGTERM}) sigaction(signal, &action, nullptr);
  // A file-size limit then shows as a failed write, which is reported and cleaned up.
  action.sa_handler = SIG_IGN;
  sigaction(SIGXFSZ, &action, nullptr);
}

std::filesystem::path privateFolder() {
  std::string name = std::filesystem::temp_directory_path() / "skewfield-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::system_error(errno, std::generic_category(), name);
  return name;
}

bool openInBrowser(const std::filesystem::path& page) {
  std::string opener = "xdg-open", name = std::filesystem::absolute(page);
  char* const arguments[] = {opener.data(), name.data(), nullptr};
  // The browser outlives this program, and must not hold up whoever reads its output.
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    posix_spawn_file_actions_addopen(&actions, stream, "/dev/null", O_RDWR, 0);
  const int failure = posix_spawnp(nullptr, arguments[0], &actions, nullptr, arguments, environ);
  posix_spawn_file_actions_destroy(&actions);
  return failure == 0;
}

bool errorsGoToTerminal() { return isatty(STDERR_FILENO) != 0; }

void printError(std::string_view text) { printTo(STDERR_FILENO, text); }

StandardOutput::StandardOutput() : descriptor_(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1)) {
  dup2(STDERR_FILENO, STDOUT_FILENO);
}

bool StandardOutput::print(std::string_view text) const { return printTo(descriptor_, text); }

}  // namespace skewfield::cli
