#include "core/file/atomic_file.hpp"

#include <atomic>
#include <map>
#include <set>

#include "core/base/fingerprint.hpp"

namespace skewfield {
namespace {

/// As many as Linux follows before it calls them a loop.
constexpr int kMostLinks = 40;
/// A name has at most 255 bytes, and a claim's adds to its output's.
constexpr size_t kLongestClaimedName = 200;

/// How the name of every temporary file for a destination starts.
std::string temporaryPrefix(const Path& target) {
  return fmt::format(".skewfield-{:016x}-", Fingerprint().addBytes(target.filename().string()).value());
}

void makeFolderOf(const Path& path) {
  if (std::error_code ignored; path.has_parent_path()) std::filesystem::create_directories(path.parent_path(), ignored);
}

}  // namespace

Path linkTarget(const Path& path) {
  Path target = path;
  std::error_code ignored;
  for (int links = 0; std::filesystem::is_symlink(target, ignored); ++links) {
    if (links == kMostLinks) throw FileError(path, "it cannot be written: its links go round in a loop");
    target = target.parent_path() / std::filesystem::read_symlink(target);
  }
  return target;
}

void requireReplaceable(const Path& path) {
  std::error_code ignored;
  if (!std::filesystem::exists(path, ignored)) return;
  if (!std::filesystem::is_regular_file(path, ignored))
    throw FileError(path, "it cannot be written: it is a folder or a device, not a file");
  if (isReadOnly(path)) throw FileError(path, "it is read-only; make it writable, or choose another name");
}

AtomicFile::AtomicFile(const Path& destination) : destination_(linkTarget(destination)) {
  requireReplaceable(destination);
  makeFolderOf(destination_);
  static std::atomic<unsigned> serial = 0;
  tryOnFile(destination_, "written", [&] {
    while (!file_) {
      temporary_ = destination_.parent_path() / fmt::format("{}{}-{}.partial{}", temporaryPrefix(destination_),
                                                            processNumber(), serial++, extensionOf(destination));
      try {
        file_.emplace(temporary_, SystemFile::Mode::New);
      } catch (const std::system_error& error) {
        if (error.code() != std::errc::file_exists) throw;
      }
    }
    // Before any byte is written, or a private file's successor could be read meanwhile.
    file_->copyAccess(destination_);
  });
}

AtomicFile::~AtomicFile() {
  file_.reset();
  if (std::error_code ignored; !temporary_.empty()) std::filesystem::remove(temporary_, ignored);
}

void AtomicFile::writeAt(uint64_t offset, std::string_view bytes) {
  size_ = std::max<uint64_t>(size_, offset + bytes.size());
  tryOnFile(destination_, "written", [&] {
    for (size_t done = 0; done < bytes.size();) done += file_->write(offset + done, bytes.substr(done));
  });
}

void AtomicFile::commitAs(const Path& path) {
  requireReplaceable(path);
  tryOnFile(path, "written", [&] { file_->replace(temporary_, path); });
  temporary_.clear();
}

void writeFile(const Path& path, std::string_view bytes) {
  AtomicFile file(path);
  file.write(bytes);
  file.commit();
}

Claim::Claim(const Path& output, int first, int last) {
  const Path target = linkTarget(output);
  makeFolderOf(target);
  const std::string name = target.filename().string();
  const Path path = target.parent_path() / (name.size() > kLongestClaimedName ? temporaryPrefix(target) + "lock"
                                                                              : "." + name + ".skewfield-lock");
  const auto place = [](int number) { return static_cast<uint32_t>(int64_t{number} - INT_MIN); };
  tryOnFile(output, "written", [&] {
    try {
      lock_.emplace(path, place(first), place(last));
    } catch (const std::system_error& error) {
      if (error.code() != std::errc::device_or_resource_busy) throw;
      throw FileError(output, "another job is writing it; wait for that one, or choose another name");
    }
  });
}

void removeLeftovers(std::span<const Path> destinations) {
  std::map<Path, std::set<std::string>> prefixes;  // by folder
  for (const Path& destination : destinations) {
    const Path target = linkTarget(destination);
    prefixes[target.parent_path()].insert(temporaryPrefix(target));
  }
  std::error_code ignored;
  for (const auto& [folder, own] : prefixes) {
    for (const Path& entry : folderEntries(folder, ignored)) {
      const std::string name = entry.filename().string();
      if (own.contains(name.substr(0, own.begin()->size())) && name.find(".partial") != std::string::npos)
        std::filesystem::remove(entry, ignored);
    }
  }
}

}  // namespace skewfield
