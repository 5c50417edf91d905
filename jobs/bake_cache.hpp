#pragma once
// Baked files that hosts ask for one at a time, in a folder of bounded size that any number of processes share.

#include "jobs/job.hpp"

namespace skewfield {

inline const Option<int> kCachedFrame{"--frame", parse::integer("N", INT_MIN, INT_MAX),
                                      "The frame, of a model that has them"};
inline const Option<bool> kCachedMesh{"--mesh", parse::flag(), "A .ply of the surface, in place of a .vdb"};
inline const Option<Path> kCacheFolder{"--folder", parse::path("FOLDER"),
                                       "Where the cache is (default: SKEWFIELD_CACHE, or else the user's own)"};
inline const Option<uint64_t> kCacheLimit{
    "--limit", parse::size(),
    "The most that it keeps, but for files in use (default: SKEWFIELD_CACHE_LIMIT, or else 8G)"};

/// Gives the cache's file for a model and these options. `bake` writes it if it is not there, and then the files that
/// were used longest ago make room for it.
Result cachedBake(Job& job, const Path& model, const Options& options, const std::function<Result(const Path&)>& bake);

}  // namespace skewfield
