#include "core/file/files.hpp"

#include "core/base/letters.hpp"

namespace skewfield {
namespace {

namespace fs = std::filesystem;

void requireRegularFile(const Path& path) {
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (status.type() == fs::file_type::not_found) throw FileError(path, "there is no such file");
  if (error) throw FileError(path, fmt::format("it cannot be opened: {}", error.message()));
  if (!fs::is_regular_file(status))
    throw FileError(path, fs::is_directory(status) ? "it is a folder, not a file" : "it is not a regular file");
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

void requireContent(const Path& path) { const InputFile file(path); }

uintmax_t fileSize(const Path& path) {
  return tryOnFile(path, "opened", [&] { return SystemFile(path, SystemFile::Mode::Read).size(); });
}

bool hasContent(const Path& path) {
  std::error_code ignored;
  return fs::is_regular_file(path, ignored) && fs::file_size(path, ignored) > 0;
}

std::string readFile(const Path& path, uintmax_t limit) {
  const InputFile file(path);
  if (file.size() > limit)
    throw FileError(path, fmt::format("it has {} bytes, past the limit of {}", file.size(), limit));
  return file.read(0, file.size());
}

InputFile::InputFile(const Path& path) : path_(path) {
  constexpr size_t kTellingBytes = 64;
  requireRegularFile(path);
  size_ = tryOnFile(path, "opened", [&] { return file_.emplace(path, SystemFile::Mode::Read).size(); });
  refuseStandIns(path, read(0, kTellingBytes));
}

std::string InputFile::read(uint64_t offset, uint64_t count) const {
  offset = std::min(offset, size_);
  if (!file_) return held_.substr(offset, count);
  std::string bytes(std::min(count, size_ - offset), '\0');
  for (size_t done = 0; done < bytes.size();) {
    const size_t got =
        tryOnFile(path_, "read", [&] { return file_->read(offset + done, std::span(bytes).subspan(done)); });
    if (got == 0) throw FileError(path_, "it cannot be read: it has shrunk");
    done += got;
  }
  return bytes;
}

}  // namespace skewfield
