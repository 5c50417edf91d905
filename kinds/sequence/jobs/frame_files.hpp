#pragma once
// The files of a sequence that a fit is asked for.

#include "jobs/miss.hpp"
#include "kinds/sequence/jobs/sequence_options.hpp"

namespace skewfield {

struct WantedFrames {
  std::map<int, Path> files;
  /// For frames of --frames that are not there, and files between whole frames.
  std::vector<Miss> misses;
};

/// Throws if there is none. The frames that are `stored` already need no file.
WantedFrames findWantedFrames(const Path& input, const Options& options, std::vector<int> stored = {});

}  // namespace skewfield
