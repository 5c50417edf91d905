#pragma once

#include <cstdio>
#include <filesystem>
#include <list>
#include <map>
#include <memory>
#include <mutex>

#include "live_path.hpp"

namespace skewfield::usd {

/// The .vdb files that this process has been given by `skewfield cache`. A resolver never learns when a renderer is
/// done with a path, so it keeps the latest few of each model open, and the cache leaves those alone. Safe to call from
/// many threads.
class HeldFrames {
 public:
  /// The model's path must be a file's. Throws a std::runtime_error with the program's message.
  std::string fileOf(const LivePath& path);

 private:
  struct Held {
    std::optional<int> frame;
    std::filesystem::file_time_type modelTime;
    std::string path;
    std::shared_ptr<std::FILE> file;
  };

  std::mutex mutex_;
  std::map<std::string, std::list<Held>> byModel_;  ///< the latest first
};

}  // namespace skewfield::usd
