#include "jobs/bake_cache.hpp"

#include <chrono>
#include <thread>

#include "codec/container/chunk_list.hpp"

namespace skewfield {
namespace {

namespace fs = std::filesystem;
using FileClock = fs::file_time_type::clock;

/// A few dozen frames of a large shot, which is more than one picture needs.
constexpr uint64_t kDefaultCacheLimit = 8'000'000'000;
/// Nothing is removed from a folder without this ending, since the cache may lie among a user's own files.
constexpr std::string_view kCachedEnding = ".skewfield-cached";
constexpr size_t kLongestCachedName = 40;
/// A temporary file or an empty folder that is this old was left by a process that died.
constexpr std::chrono::hours kAbandonedAfter{24};
constexpr std::chrono::milliseconds kTurnPolling{5};

/// An option's value, or else the variable's.
template <typename T>
std::optional<T> givenOrInherited(const Options& options, const Option<T>& option, const char* variable) {
  const char* word = std::getenv(variable);  // NOLINT(concurrency-mt-unsafe): nothing here sets any
  if (options.has(option) || word == nullptr || *word == '\0') return options[option];
  try {
    return option.read(word);
  } catch (const UsageError& error) {
    throw UsageError("{} stands for {}", variable, error.what());
  }
}

Path cacheFolderOf(const Options& options) {
  if (const auto given = givenOrInherited(options, kCacheFolder, "SKEWFIELD_CACHE")) return fs::absolute(*given);
  if (userCacheFolder().empty()) throw Error("this user has no folder for caches; set SKEWFIELD_CACHE");
  return userCacheFolder() / "skewfield";
}

/// By the model's place, size and time, since to hash an archive would take far longer than to bake a frame of it.
std::string cachedNameOf(const Path& model, const Options& options) {
  Fingerprint print;
  print.addBytes(fs::canonical(model).string())
      .add(fileSize(model))
      .add(fs::last_write_time(model))
      .add(kFormatVersion);
  options.addToFingerprint(print, {&kCachedFrame, &kCacheFolder, &kCacheLimit});
  // Hosts expand characters such as # and $ in paths.
  std::string stem = model.stem().string().substr(0, kLongestCachedName);
  std::ranges::replace_if(
      stem, [](unsigned char letter) { return letter > 'z' || std::isalnum(letter) == 0; }, '_');
  return fmt::format("{}-{:016x}{}", stem, print.value(), kCachedEnding);
}

/// Keeps others from baking the same file at once. They find it made when their turn comes.
std::unique_ptr<SystemLock> turnToBake(const Path& file, const Monitor& monitor) {
  for (;; std::this_thread::sleep_for(kTurnPolling)) {
    monitor.throwIfStopped();
    try {
      fs::create_directories(file.parent_path());
      return std::make_unique<SystemLock>(file.parent_path() / ("." + file.filename().string() + ".turn"), 0, 0);
    } catch (const std::system_error& error) {
      if (error.code() != std::errc::device_or_resource_busy)
        throw FileError(file.parent_path(), "it cannot be written: " + error.code().message());
    }
  }
}

/// Other processes add and remove files meanwhile, so one that has gone is passed over.
void trimCache(const Path& cache, uint64_t limit, const Path& spared) {
  std::vector<std::tuple<fs::file_time_type, uint64_t, Path>> files;
  uint64_t total = 0;
  std::error_code gone;
  const auto abandoned = [&](const Path& path) {
    return fs::last_write_time(path, gone) < FileClock::now() - kAbandonedAfter && !gone;
  };
  for (const Path& folder : folderEntries(cache, gone)) {
    if (!folder.string().ends_with(kCachedEnding) || fs::is_symlink(folder, gone)) continue;
    const std::vector<Path> entries = folderEntries(folder, gone);
    if (!gone && entries.empty() && abandoned(folder)) fs::remove(folder, gone);
    for (const Path& file : entries) {
      if (file.filename().string().starts_with('.')) {
        if (abandoned(file)) removeIfUnused(file);
      } else if (const uint64_t bytes = fs::file_size(file, gone); !gone) {
        files.emplace_back(fs::last_write_time(file, gone), bytes, file);
        total += bytes;
      }
    }
  }
  std::ranges::sort(files);
  for (const auto& [time, bytes, file] : files) {
    if (total > limit && file != spared && removeIfUnused(file)) total -= bytes;
  }
}

}  // namespace

Result cachedBake(Job& job, const Path& model, const Options& options, const std::function<Result(const Path&)>& bake) {
  requireContent(model);
  const Path cache = cacheFolderOf(options);
  const uint64_t limit = givenOrInherited(options, kCacheLimit, "SKEWFIELD_CACHE_LIMIT").value_or(kDefaultCacheLimit);
  const std::optional<int> frame = options[kCachedFrame];
  const Path file =
      cache / cachedNameOf(model, options) /
      ((frame ? fmt::format("frame_{}", *frame) : "model") + (options.has(kCachedMesh) ? ".ply" : ".vdb"));
  const auto turn = turnToBake(file, job.monitor());
  std::error_code missing, ignored;
  const uint64_t bytes = fs::file_size(file, missing);
  Result result = missing ? bake(file) : Result{.written = Written{.path = file, .bytes = bytes}};
  fs::last_write_time(file, FileClock::now(), ignored);
  trimCache(cache, limit, file);
  return result;
}

}  // namespace skewfield
