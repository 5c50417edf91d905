#include <windows.h>

#include <array>

#include "io/solve/child.hpp"

namespace skewfield::io {
namespace {

using Handle = std::unique_ptr<void, decltype(&CloseHandle)>;

Handle owned(HANDLE handle = nullptr) { return {handle, CloseHandle}; }

struct Pipe {
  Handle ours = owned(), theirs = owned();

  Pipe() {
    HANDLE reading = nullptr, writing = nullptr;
    if (!CreatePipe(&reading, &writing, nullptr, kChildBufferBytes)) throw Error("no pipe can be opened");
    ours.reset(reading);
    theirs.reset(writing);
    SetHandleInformation(writing, HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT);
  }

  /// Passes on what is waiting, and returns whether there was any.
  bool drain(std::string& buffer, const Program::Sink& sink) const {
    DWORD count = 0;
    if (!PeekNamedPipe(ours.get(), nullptr, 0, nullptr, &count, nullptr) || count == 0) return false;
    if (!ReadFile(ours.get(), buffer.data(), buffer.size(), &count, nullptr)) return false;
    sink({buffer.data(), count});
    return true;
  }
};

/// Windows gives a program one line, which it splits again. Backslashes count double only before a quote.
std::string asOneWord(std::string_view word) {
  std::string text = "\"";
  size_t backslashes = 0;
  for (const char letter : word) {
    if (letter == '"') text.append(backslashes + 1, '\\');
    backslashes = letter == '\\' ? backslashes + 1 : 0;
    text += letter;
  }
  return text.append(backslashes, '\\') + '"';
}

/// Closing `job`, as the end of our process does, kills the child.
Handle start(const std::vector<std::string>& words, HANDLE job, HANDLE output, HANDLE errors) {
  std::string line;
  for (const std::string& word : words) line += asOneWord(word) + ' ';
  std::wstring wide = Path(line).wstring();
  STARTUPINFOW startup{
      .cb = sizeof startup, .dwFlags = STARTF_USESTDHANDLES, .hStdOutput = output, .hStdError = errors};
  PROCESS_INFORMATION child;
  // With a hidden console of its own, it opens no window and hears of Ctrl-C only through us.
  if (!CreateProcessW(Path(words[0]).c_str(), wide.data(), nullptr, nullptr, TRUE, CREATE_NO_WINDOW | CREATE_SUSPENDED,
                      nullptr, nullptr, &startup, &child))
    throw Error("{} cannot be started", words[0]);
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits{};
  limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE;
  SetInformationJobObject(job, JobObjectExtendedLimitInformation, &limits, sizeof limits);
  AssignProcessToJobObject(job, child.hProcess);
  ResumeThread(owned(child.hThread).get());
  return owned(child.hProcess);
}

}  // namespace

// Only an .exe, since a .bat would pass its arguments through a shell.
Path foundOnPath(const std::string& name) {
  const wchar_t* folders = _wgetenv(L"PATH");
  std::array<wchar_t, 32768> file{};
  if (folders != nullptr) SearchPathW(folders, Path(name).c_str(), L".exe", file.size(), file.data(), nullptr);
  return file.data();
}

bool runChild(std::vector<std::string> words, const Monitor& monitor, const Program::Sink& onText,
              const Program::Sink& onData) {
  // Such a pipe cannot be waited on, and a longer sleep would hold up a video's frames.
  constexpr DWORD kIdleMilliseconds = 1;
  const Pipe data, text;
  const Handle job = owned(CreateJobObjectW(nullptr, nullptr));
  const Handle child = start(words, job.get(), (onData ? data : text).theirs.get(), text.theirs.get());
  std::string buffer(kChildBufferBytes, '\0');
  for (bool ended = false;;) {
    monitor.throwIfStopped();
    const bool hadData = data.drain(buffer, onData);
    if (text.drain(buffer, onText) || hadData) continue;
    if (ended) break;
    ended = WaitForSingleObject(child.get(), kIdleMilliseconds) != WAIT_TIMEOUT;
  }
  DWORD status = 1;
  return GetExitCodeProcess(child.get(), &status) && status == 0;
}

}  // namespace skewfield::io
