#pragma once

#include "jobs/model.hpp"

namespace skewfield {

inline const Option<bool> kLive{"--live", parse::flag(),
                                "Point a .usda into the model, for a host with the USD plugin, and bake no .vdb files"};

/// Throws a UsageError for an option that applies only to a stage.
void refuseStageOptions(const Options& options);
/// Claims and writes a .usda, and unless it is live, the files of its grids. `path` is the model's own, and `range` the
/// option that picks its frames, or null if it has none.
Result bakeUsdStage(Job& job, const Model& model, const Path& path, const AnyOption* range, const Path& output,
                    const Options& options);

}  // namespace skewfield
