#include "core/file/files.hpp"

#include <atomic>
#include <system_error>

#include "core/base/letters.hpp"

namespace skewfield {
namespace {

namespace fs = std::filesystem;

/// Runs `work`, and says what it could not do to the file, such as "opened".
template <typename Work>
auto tryOnFile(const Path& path, const char* deed, Work work) {
  try {
    return work();
  } catch (const std::system_error& error) {
    throw FileError(path, fmt::format("it cannot be {}: {}", deed, error.code().message()));
  }
}

void requireRegularFile(const Path& path) {
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (status.type() == fs::file_type::not_found || MemoryFolder::holds(path))
    throw FileError(path, "there is no such file");
  if (error) throw FileError(path, fmt::format("it cannot be opened: {}", error.message()));
  if (!fs::is_regular_file(status))
    throw FileError(path, fs::is_directory(status) ? "it is a folder, not a file" : "it is not a regular file");
}

void refuseStandIns(const Path& path, std::string_view start) {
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

/// Takes the digits off the front of the text, and returns them without their leading zeros.
std::string_view takeNumber(std::string_view& text) {
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
  text.remove_prefix(digits.size());
  return digits.substr(std::min(digits.size(), digits.find_first_not_of('0')));
}

}  // namespace

std::string extensionOf(const Path& path) { return lowerCase(path.extension().string()); }

bool inNaturalOrder(std::string_view first, std::string_view second) {
  const auto atDigit = [](std::string_view text) { return text[0] >= '0' && text[0] <= '9'; };
  std::string_view a = first, b = second;
  while (!a.empty() && !b.empty()) {
    if (atDigit(a) && atDigit(b)) {
      const std::string_view one = takeNumber(a), other = takeNumber(b);
      if (one != other) return std::pair(one.size(), one) < std::pair(other.size(), other);
    } else if (a[0] != b[0]) {
      break;
    } else {
      a.remove_prefix(1);
      b.remove_prefix(1);
    }
  }
  return a == b ? first < second : a < b;
}

void requireContent(const Path& path) { const InputFile file(path); }

uintmax_t fileSize(const Path& path) {
  if (const MemoryFolder::Bytes held = MemoryFolder::find(path)) return held->size();
  return tryOnFile(path, "opened", [&] { return SystemFile(path, SystemFile::Mode::Read).size(); });
}

std::string readFile(const Path& path, uintmax_t limit) {
  const InputFile file(path);
  if (file.size() > limit)
    throw FileError(path, fmt::format("it has {} bytes, past the limit of {}", file.size(), limit));
  return file.read(0, file.size());
}

InputFile::InputFile(const Path& path) : path_(path), held_(MemoryFolder::find(path)) {
  constexpr size_t kTellingBytes = 64;
  if (!held_) requireRegularFile(path);
  size_ = held_ ? held_->size()
                : tryOnFile(path, "opened", [&] { return file_.emplace(path, SystemFile::Mode::Read).size(); });
  refuseStandIns(path, read(0, kTellingBytes));
}

std::string InputFile::read(uint64_t offset, uint64_t count) const {
  offset = std::min(offset, size_);
  if (held_) return held_->substr(offset, count);
  std::string bytes(std::min(count, size_ - offset), '\0');
  for (size_t done = 0; done < bytes.size();) {
    const size_t got =
        tryOnFile(path_, "read", [&] { return file_->read(offset + done, std::span(bytes).subspan(done)); });
    if (got == 0) throw FileError(path_, "it cannot be read: it has shrunk");
    done += got;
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
  if (MemoryFolder::holds(destination)) {
    held_.emplace();
    return;
  }
  std::error_code ignored;
  // Writing through a link keeps the link.
  if (fs::is_symlink(destination, ignored) && fs::exists(destination, ignored))
    destination_ = fs::canonical(destination);
  if (fs::exists(destination_, ignored) && !fs::is_regular_file(destination_, ignored)) {
    throw FileError(destination, "it cannot be written: it is a folder or a device, not a file");
  }
  if (destination_.has_parent_path()) fs::create_directories(destination_.parent_path(), ignored);
  static std::atomic<unsigned> serial = 0;
  tryOnFile(destination_, "written", [&] {
    while (!file_) {
      temporary_ = destination_.parent_path() /
                   fmt::format(".skewfield-{}-{}.partial{}", processNumber(), serial++, extensionOf(destination));
      try {
        file_.emplace(temporary_, SystemFile::Mode::New);
      } catch (const std::system_error& error) {
        if (error.code() != std::errc::file_exists) throw;
      }
    }
  });
}

AtomicFile::~AtomicFile() {
  file_.reset();
  if (std::error_code ignored; !temporary_.empty()) fs::remove(temporary_, ignored);
}

const Path& AtomicFile::temporaryPath() const {
  if (held_) throw UsageError("{}: such a file cannot be written to memory", destination_.string());
  return temporary_;
}

void AtomicFile::writeAt(uint64_t offset, std::string_view bytes) {
  size_ = std::max<uint64_t>(size_, offset + bytes.size());
  if (held_) {
    held_->resize(size_);
    bytes.copy(&(*held_)[offset], bytes.size());
    return;
  }
  tryOnFile(destination_, "written", [&] {
    for (size_t done = 0; done < bytes.size();) done += file_->write(offset + done, bytes.substr(done));
  });
}

void AtomicFile::commit() {
  if (held_) return MemoryFolder::store(destination_, std::move(*held_));
  tryOnFile(destination_, "written", [&] { file_->replace(temporary_, destination_); });
  temporary_.clear();
}

void writeFile(const Path& path, std::string_view bytes) {
  AtomicFile file(path);
  file.write(bytes);
  file.commit();
}

}  // namespace skewfield
