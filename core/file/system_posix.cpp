#include <fcntl.h>
#include <malloc.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <string>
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

/// Every holder of a lock shares this byte, so whoever can have it alone is the last, and may remove the file.
constexpr off_t kPresenceByte = 0;
constexpr const char* kAccessList = "system.posix_acl_access";
constexpr size_t kLongestAttribute = 65536;

/// These locks belong to the descriptor and not the process, so they keep the jobs of one process apart too.
bool setLock(int descriptor, int command, short type, off_t first, off_t count) {
  struct flock range {};
  range.l_type = type;
  range.l_start = first;
  range.l_len = count;
  while (fcntl(descriptor, command, &range) != 0) {
    if (errno != EINTR) return false;
  }
  return true;
}

bool isStillAt(int descriptor, const Path& path) {
  struct stat open {};
  struct stat named {};
  return fstat(descriptor, &open) == 0 && lstat(path.c_str(), &named) == 0 && open.st_ino == named.st_ino &&
         open.st_dev == named.st_dev;
}

/// Any user may open it, so that one user's dead job does not block another's.
int openLockFile(const Path& path) {
  constexpr int kFlags = O_RDWR | O_NOFOLLOW | O_CLOEXEC;
  for (;;) {
    if (const int made = open(path.c_str(), kFlags | O_CREAT | O_EXCL, 0666); made >= 0) {
      fchmod(made, 0666);
      return made;
    }
    if (errno != EEXIST) break;
    if (const int found = open(path.c_str(), kFlags); found >= 0) return found;
    if (errno != ENOENT) break;
  }
  throw std::system_error(errno, std::generic_category());
}

void releaseLock(int descriptor, const Path& path) {
  setLock(descriptor, F_OFD_SETLK, F_UNLCK, 0, 0);
  const bool shared =
      !setLock(descriptor, F_OFD_SETLK, F_WRLCK, kPresenceByte, 1) && (errno == EAGAIN || errno == EACCES);
  if (!shared && isStillAt(descriptor, path)) unlink(path.c_str());
  // A forked child may have a copy of the descriptor, and then closing alone would not unlock it.
  setLock(descriptor, F_OFD_SETLK, F_UNLCK, 0, 0);
  ::close(descriptor);
}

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

void SystemFile::copyAccess(const Path& other) const {
  struct stat old {};
  if (stat(other.c_str(), &old) != 0) return;
  const int own = descriptorOf(handle_);
  const bool sameGroup = fchown(own, old.st_uid, old.st_gid) == 0 || fchown(own, -1, old.st_gid) == 0;
  std::string list(kLongestAttribute, '\0');
  const ssize_t length = sameGroup ? getxattr(other.c_str(), kAccessList, list.data(), list.size()) : -1;
  length > 0 ? fsetxattr(own, kAccessList, list.data(), length, 0) : fremovexattr(own, kAccessList);
  // A group that the old file did not have gets only what everyone had.
  const mode_t mode = old.st_mode & 0777;
  fchmod(own, sameGroup ? mode : (mode & ~S_IRWXG) | (mode & S_IRWXO) << 3);
}

void SystemFile::replace(const Path& own, const Path& destination) {
  checked([&] { return fsync(descriptorOf(handle_)); });
  close();
  checked([&] { return rename(own.c_str(), destination.c_str()); });
}

SystemLock::SystemLock(const Path& path, uint32_t first, uint32_t last)
    : path_(std::filesystem::absolute(path)), handle_(openLockFile(path_)) {
  // The last holder may remove the file between its opening and its locking.
  while (setLock(descriptorOf(handle_), F_OFD_SETLKW, F_RDLCK, kPresenceByte, 1) &&
         !isStillAt(descriptorOf(handle_), path_)) {
    ::close(descriptorOf(handle_));
    handle_ = openLockFile(path_);
  }
  if (setLock(descriptorOf(handle_), F_OFD_SETLK, F_WRLCK, kPresenceByte + 1 + first, off_t{last} - first + 1) ||
      (errno != EAGAIN && errno != EACCES))
    return;
  releaseLock(descriptorOf(handle_), path_);
  throw std::system_error(std::make_error_code(std::errc::device_or_resource_busy));
}

SystemLock::~SystemLock() { releaseLock(descriptorOf(handle_), path_); }

bool isReadOnly(const Path& path) {
  struct stat status {};
  return stat(path.c_str(), &status) == 0 &&
         ((status.st_mode & 0222) == 0 || faccessat(AT_FDCWD, path.c_str(), W_OK, AT_EACCESS) != 0);
}

bool removeIfUnused(const Path& path) {
  // NFS gives an exclusive lock only to a writer, and another user's file may be open only to readers.
  int file = open(path.c_str(), O_RDWR | O_NOFOLLOW | O_CLOEXEC);
  if (file < 0) file = open(path.c_str(), O_RDONLY | O_NOFOLLOW | O_CLOEXEC);
  if (file < 0) return false;
  // A lease is refused if anyone else has the file open. Its usual signal, for one who opens it later, would kill us.
  fcntl(file, F_SETSIG, SIGURG);
  const bool used = (flock(file, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) ||
                    (fcntl(file, F_SETLEASE, F_WRLCK) != 0 && errno == EAGAIN);
  const bool removed = !used && isStillAt(file, path) && unlink(path.c_str()) == 0;
  ::close(file);
  return removed;
}

Path userCacheFolder() {
  // NOLINTBEGIN(concurrency-mt-unsafe): nothing here sets any
  const char *chosen = std::getenv("XDG_CACHE_HOME"), *home = std::getenv("HOME");
  // NOLINTEND(concurrency-mt-unsafe)
  return chosen != nullptr && *chosen == '/' ? chosen
         : home != nullptr && *home == '/'   ? Path(home) / ".cache"
                                             : Path();
}

std::vector<Path> folderEntries(const Path& folder, std::error_code& error) {
  return {std::filesystem::directory_iterator(folder.empty() ? "." : folder, error), {}};
}

void preferLargePages(void* memory, size_t bytes) { madvise(memory, bytes, MADV_HUGEPAGE); }

void returnFreedMemory() { malloc_trim(0); }

unsigned processNumber() { return getpid(); }

}  // namespace skewfield
