#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "core/file/system.hpp"

namespace skewfield {
namespace {

/// Tries again after a signal, and throws after any other failure.
template <typename Call>
auto checked(Call call) {
  for (;;) {
    if (const auto result = call(); result >= 0) return result;
    if (errno != EINTR) throw std::system_error(errno, std::generic_category());
  }
}

int descriptorOf(intptr_t handle) { return static_cast<int>(handle); }

}  // namespace

SystemFile::SystemFile(const Path& path, Mode mode) {
  const int flags = mode == Mode::Read ? O_RDONLY : O_WRONLY | O_CREAT | O_EXCL;
  handle_ = checked([&] { return open(path.c_str(), flags | O_CLOEXEC, 0666); });
}

void SystemFile::close() {
  if (handle_ != kClosed) ::close(descriptorOf(handle_));
  handle_ = kClosed;
}

uint64_t SystemFile::size() const {
  return checked([&] { return lseek(descriptorOf(handle_), 0, SEEK_END); });
}

size_t SystemFile::read(uint64_t offset, std::span<char> bytes) const {
  return checked([&] { return pread(descriptorOf(handle_), bytes.data(), bytes.size(), static_cast<off_t>(offset)); });
}

size_t SystemFile::write(uint64_t offset, std::string_view bytes) const {
  return checked([&] { return pwrite(descriptorOf(handle_), bytes.data(), bytes.size(), static_cast<off_t>(offset)); });
}

void SystemFile::replace(const Path& own, const Path& destination) {
  struct stat old {};
  if (stat(destination.c_str(), &old) == 0) fchmod(descriptorOf(handle_), old.st_mode & 0777);
  checked([&] { return fsync(descriptorOf(handle_)); });
  close();
  checked([&] { return rename(own.c_str(), destination.c_str()); });
}

std::vector<Path> folderEntries(const Path& folder, std::error_code& error) {
  return {std::filesystem::directory_iterator(folder.empty() ? "." : folder, error), {}};
}

unsigned processNumber() { return getpid(); }

}  // namespace skewfield
