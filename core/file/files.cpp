#include "core/file/files.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <fstream>
#include <system_error>

#include "core/base/letters.hpp"

namespace skewfield {
namespace {

namespace fs = std::filesystem;

std::string lastError() { return std::generic_category().message(errno); }

std::string readStart(const Path& path, size_t count) {
  std::ifstream stream(path, std::ios::binary);
  if (!stream) throw FileError(path, fmt::format("it cannot be opened: {}", lastError()));
  std::string bytes(count, '\0');
  stream.read(bytes.data(), static_cast<std::streamsize>(count));
  if (stream.bad()) throw FileError(path, fmt::format("it cannot be read: {}", lastError()));
  bytes.resize(stream.gcount());
  return bytes;
}

}  // namespace

std::string extensionOf(const Path& path) { return lowerCase(path.extension().string()); }

void requireContent(const Path& path) {
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (status.type() == fs::file_type::not_found) throw FileError(path, "there is no such file");
  if (error) throw FileError(path, fmt::format("it cannot be opened: {}", error.message()));
  if (!fs::is_regular_file(status))
    throw FileError(path, fs::is_directory(status) ? "it is a folder, not a file" : "it is not a regular file");
  const std::string start = readStart(path, 64);
  if (start.empty()) throw FileError(path, "the file is empty");
  if (start.starts_with("version https://git-lfs")) {
    throw FileError(path,
                    "it is a Git LFS pointer, not the mesh or data that it stands for; fetch that with 'git lfs pull'");
  }
  if (start.starts_with("<!DOCTYPE html") || start.starts_with("<!doctype html") || start.starts_with("<html")) {
    throw FileError(path, "it is a web page, not the data; download the raw file instead");
  }
  if (start.starts_with("\x1f\x8b\x08") || (start.starts_with("PK\x03\x04") && extensionOf(path) != ".3mf"))
    throw FileError(path, "it is a compressed archive; unpack it first");
}

std::string readFile(const Path& path, uintmax_t limit) {
  requireContent(path);
  const uintmax_t size = fs::file_size(path);
  if (size > limit) throw FileError(path, fmt::format("it has {} bytes, past the limit of {}", size, limit));
  return readStart(path, size);
}

InputFile::InputFile(const Path& path) : path_(path) {
  requireContent(path);
  descriptor_ = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor_ < 0) throw FileError(path, fmt::format("it cannot be opened: {}", lastError()));
  size_ = std::max<off_t>(0, lseek(descriptor_, 0, SEEK_END));
}

InputFile::~InputFile() { close(descriptor_); }

std::string InputFile::read(uint64_t offset, uint64_t count) const {
  std::string bytes(std::min(count, size_ - std::min(offset, size_)), '\0');
  for (size_t done = 0; done < bytes.size();) {
    const ssize_t got = pread(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
    if (got == 0 || (got < 0 && errno != EINTR))
      throw FileError(path_, fmt::format("it cannot be read: {}", got == 0 ? "it has shrunk" : lastError()));
    if (got > 0) done += got;
  }
  return bytes;
}

void checkOutput(const Path& output, const Path& input) {
  std::error_code ignored;
  if (fs::equivalent(output, input, ignored))
    throw UsageError("{}: the output would replace the input; choose another name", output.string());
  const AtomicFile trial(output);
}

AtomicFile::AtomicFile(const Path& destination) : destination_(destination) {
  std::error_code ignored;
  // Writing through a link keeps the link.
  if (fs::is_symlink(destination, ignored) && fs::exists(destination, ignored))
    destination_ = fs::canonical(destination);
  if (fs::exists(destination_, ignored) && !fs::is_regular_file(destination_, ignored)) {
    throw FileError(destination, "it cannot be written: it is a folder or a device, not a file");
  }
  if (destination_.has_parent_path()) fs::create_directories(destination_.parent_path(), ignored);
  static std::atomic<unsigned> serial = 0;
  do {
    temporary_ = destination_.parent_path() /
                 fmt::format(".skewfield-{}-{}.partial{}", getpid(), serial++, extensionOf(destination));
    descriptor_ = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  } while (descriptor_ < 0 && errno == EEXIST);
  if (descriptor_ < 0) fail();
}

AtomicFile::~AtomicFile() {
  close(descriptor_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void AtomicFile::fail() const { throw FileError(destination_, fmt::format("it cannot be written: {}", lastError())); }

void AtomicFile::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail();
    if (written > 0) bytes.remove_prefix(written);
  }
}

void AtomicFile::commit() {
  struct stat old {};
  if (stat(destination_.c_str(), &old) == 0) fchmod(descriptor_, old.st_mode & 0777);
  if (fsync(descriptor_) != 0 || rename(temporary_.c_str(), destination_.c_str()) != 0) fail();
  temporary_.clear();
}

void writeFile(const Path& path, std::string_view bytes) {
  AtomicFile file(path);
  file.write(bytes);
  file.commit();
}

}  // namespace skewfield
