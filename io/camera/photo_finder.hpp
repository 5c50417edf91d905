#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "io/camera/camera_file.hpp"

namespace skewfield::io {

/// Finds photos whose paths have gone stale: moved, from another machine, in another case or format.
class PhotoFinder {
 public:
  /// Settles on the one way of reading the names that finds the most photos. With one for each name, a missing
  /// train/r_0 could be taken for test/r_0.
  PhotoFinder(std::span<const View> views, std::span<const Path> folders);

  std::optional<Path> find(const Path& name) { return find(name, rule_); }

 private:
  struct Rule {
    Path folder;
    int parts;  ///< how many of the name's last parts count, or 0 for all
  };

  std::optional<Path> find(const Path& name, const Rule& rule);

  Rule rule_{};
  /// Each folder's images, by their stems in lower case.
  std::map<Path, std::multimap<std::string, Path>> listings_;
};

}  // namespace skewfield::io
