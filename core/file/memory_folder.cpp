#include "core/file/memory_folder.hpp"

#include <map>
#include <mutex>

#include "core/base/error.hpp"

namespace skewfield {
namespace {

struct MemoryFolders {
  std::mutex guard;
  uint64_t made = 0;
  std::map<Path, std::map<Path, MemoryFolder::Bytes>> files;  ///< by folder, then by name
};

/// Never destroyed, since a host may free a folder while it exits.
MemoryFolders& memoryFolders() {
  static auto* const folders = new MemoryFolders;
  return *folders;
}

}  // namespace

MemoryFolder::MemoryFolder() {
  const std::scoped_lock lock(memoryFolders().guard);
  path_ = fmt::format("<memory {}>", ++memoryFolders().made);
  memoryFolders().files.try_emplace(path_);
}

MemoryFolder::~MemoryFolder() {
  const std::scoped_lock lock(memoryFolders().guard);
  memoryFolders().files.erase(path_);
}

bool MemoryFolder::holds(const Path& file) {
  const std::scoped_lock lock(memoryFolders().guard);
  return memoryFolders().files.contains(file.parent_path());
}

MemoryFolder::Bytes MemoryFolder::find(const Path& file) {
  const std::scoped_lock lock(memoryFolders().guard);
  const auto folder = memoryFolders().files.find(file.parent_path());
  if (folder == memoryFolders().files.end()) return nullptr;
  const auto found = folder->second.find(file.filename());
  return found == folder->second.end() ? nullptr : found->second;
}

void MemoryFolder::store(const Path& file, std::string bytes) {
  const std::scoped_lock lock(memoryFolders().guard);
  const auto folder = memoryFolders().files.find(file.parent_path());
  if (folder == memoryFolders().files.end()) throw Error("{}: its folder in memory was freed", file.string());
  folder->second[file.filename()] = std::make_shared<const std::string>(std::move(bytes));
}

}  // namespace skewfield
