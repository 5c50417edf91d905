#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdlib>

#include "io/solve/child.hpp"

namespace skewfield::io {
namespace {

constexpr int kPollMilliseconds = 100;  ///< Often enough for a prompt Ctrl-C.
constexpr int kCannotStart = 127;       ///< The status that shells give.

struct Pipe {
  std::array<int, 2> ends{-1, -1};

  Pipe() {
    if (pipe2(ends.data(), O_CLOEXEC) != 0) throw Error("no pipe can be opened");
  }
  Pipe(const Pipe&) = delete;
  Pipe& operator=(const Pipe&) = delete;
  ~Pipe() {
    for (const int end : ends) close(end);
  }
};

/// Killed if it is dropped while it runs.
struct Child {
  pid_t id;

  explicit Child(pid_t started) : id(started) {}
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child() {
    if (id > 0 && kill(id, SIGKILL) == 0) wait();
  }
  int wait() {
    int status = 0;
    while (waitpid(id, &status, 0) < 0 && errno == EINTR) continue;
    id = 0;
    return status;
  }
};

std::vector<char*> pointersTo(std::vector<std::string>& words) {
  std::vector<char*> pointers(words.size() + 1);
  std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
  return pointers;
}

pid_t start(std::vector<std::string> words, int output, int errors) {
  // COLMAP is built on Qt, which would look for a display.
  std::vector<std::string> variables{"QT_QPA_PLATFORM=offscreen"};
  for (char** variable = environ; *variable != nullptr; ++variable) {
    if (!std::string_view(*variable).starts_with("QT_QPA_PLATFORM=")) variables.emplace_back(*variable);
  }
  const std::vector<char*> arguments = pointersTo(words), environment = pointersTo(variables);
  const pid_t id = fork();
  if (id < 0) throw Error("{} cannot be started", words[0]);
  if (id > 0) return id;
  // It must not outlive a host that kills us. In a group of its own, it hears of Ctrl-C only through us.
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  setpgid(0, 0);
  dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
  dup2(output, STDOUT_FILENO);
  dup2(errors, STDERR_FILENO);
  execve(arguments[0], arguments.data(), environment.data());
  _exit(kCannotStart);
}

}  // namespace

Path foundOnPath(const std::string& name) {
  const char* variable = std::getenv("PATH");  // NOLINT(concurrency-mt-unsafe): nothing here sets any
  for (std::string_view rest = variable != nullptr ? variable : ""; !rest.empty();) {
    const std::string_view folder = rest.substr(0, rest.find(':'));
    rest.remove_prefix(std::min(rest.size(), folder.size() + 1));
    const Path file = Path(folder) / name;
    std::error_code error;
    if (!folder.empty() && std::filesystem::is_regular_file(file, error) && access(file.c_str(), X_OK) == 0)
      return file;
  }
  return {};
}

bool runChild(std::vector<std::string> words, const Monitor& monitor, const Program::Sink& onText,
              const Program::Sink& onData) {
  Pipe data, text;
  Child child(start(std::move(words), (onData ? data : text).ends[1], text.ends[1]));
  for (Pipe* pipe : {&data, &text}) close(std::exchange(pipe->ends[1], -1));
  std::array<pollfd, 2> waiting{{{data.ends[0], POLLIN, 0}, {text.ends[0], POLLIN, 0}}};
  std::string buffer(kChildBufferBytes, '\0');
  while (waiting[0].fd >= 0 || waiting[1].fd >= 0) {
    monitor.throwIfStopped();
    if (poll(waiting.data(), waiting.size(), kPollMilliseconds) <= 0) continue;
    for (pollfd& source : waiting) {
      if (source.revents == 0) continue;
      const ssize_t count = read(source.fd, buffer.data(), buffer.size());
      if (count > 0) (&source == waiting.data() ? onData : onText)({buffer.data(), static_cast<size_t>(count)});
      if (count == 0 || (count < 0 && errno != EINTR)) source.fd = -1;
    }
  }
  return child.wait() == 0;
}

}  // namespace skewfield::io
