#include "held_frames.hpp"

#include <fcntl.h>
#include <pxr/base/js/json.h>
#include <pxr/base/tf/getenv.h>
#include <pxr/base/tf/stringUtils.h>
#include <spawn.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <system_error>

PXR_NAMESPACE_USING_DIRECTIVE

namespace skewfield::usd {
namespace {

/// A frame, the two beside it that motion blur reads, and one more for a viewport that has moved on.
constexpr size_t kFramesHeld = 4;
/// Another process may trim a full cache between the program's end and our opening of its file.
constexpr int kMostTries = 8;

using OpenFile = std::shared_ptr<std::FILE>;

/// The program runs apart, because a host has an OpenVDB and a TBB of its own. Nor may it load the host's libraries.
std::string outputOf(std::vector<std::string> words) {
  std::vector<char*> arguments(words.size() + 1), environment;
  std::transform(words.begin(), words.end(), arguments.begin(), [](std::string& word) { return word.data(); });
  for (char** variable = environ; *variable != nullptr; ++variable) {
    if (!TfStringStartsWith(*variable, "LD_")) environment.push_back(*variable);
  }
  environment.push_back(nullptr);

  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw std::system_error(errno, std::generic_category());
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  pid_t child = 0;
  const int failure = posix_spawnp(&child, arguments[0], &actions, nullptr, arguments.data(), environment.data());
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  std::string output;
  std::array<char, 4096> piece{};
  for (ssize_t count = 0; (count = read(ends[0], piece.data(), piece.size())) > 0 || (count < 0 && errno == EINTR);)
    output.append(piece.data(), std::max<ssize_t>(count, 0));
  close(ends[0]);
  if (failure != 0) throw std::system_error(failure, std::generic_category(), words[0] + " cannot be run");
  while (waitpid(child, nullptr, 0) < 0 && errno == EINTR) continue;
  return output;
}

std::string cachedPathOf(const LivePath& path) {
  std::vector<std::string> words{TfGetenv("SKEWFIELD_PROGRAM", SKEWFIELD_PROGRAM), "cache", path.model, "--json",
                                 "--progress=none"};
  if (path.frame) words.push_back("--frame=" + std::to_string(*path.frame));
  const JsValue parsed = JsParseString(outputOf(words));
  JsObject report = parsed.IsObject() ? parsed.GetJsObject() : JsObject();
  if (report["output"].IsString()) return report["output"].GetString();
  throw std::runtime_error(report["error"].IsString() ? report["error"].GetString() : words[0] + " gave no answer");
}

bool isRemoved(const OpenFile& file) {
  struct stat status {};
  return fstat(fileno(file.get()), &status) != 0 || status.st_nlink == 0;
}

/// Null if it has been removed.
OpenFile hold(const std::string& path) {
  std::FILE* opened = std::fopen(path.c_str(), "rbe");
  if (opened == nullptr) return nullptr;
  const OpenFile file(opened, std::fclose);
  flock(fileno(opened), LOCK_SH);
  return isRemoved(file) ? nullptr : file;
}

}  // namespace

std::string HeldFrames::fileOf(const LivePath& path) {
  Held wanted{path.frame, std::filesystem::last_write_time(path.model), {}, {}};
  const auto isWanted = [&](const Held& held) {
    return held.frame == wanted.frame && held.modelTime == wanted.modelTime;
  };
  std::unique_lock lock(mutex_);
  std::list<Held>& held = byModel_[path.model];
  if (const auto found = std::find_if(held.begin(), held.end(), isWanted);
      found != held.end() && !isRemoved(found->file))
    wanted = *found;
  lock.unlock();
  for (int tries = 0; !wanted.file; ++tries) {
    if (tries == kMostTries) throw std::runtime_error(wanted.path + " cannot be kept open");
    wanted.path = cachedPathOf(path);
    wanted.file = hold(wanted.path);
  }
  lock.lock();
  held.remove_if(isWanted);
  held.push_front(wanted);
  held.resize(std::min(held.size(), kFramesHeld));
  return wanted.path;
}

}  // namespace skewfield::usd
