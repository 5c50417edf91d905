#include "kinds/sequence/jobs/sequence_report.hpp"

namespace skewfield {
namespace {

/// Adds the grid if none has its label; otherwise returns the one that has.
Json* knownLike(Json& grids, const Json& grid) {
  for (Json& known : grids) {
    if (known.at("label") == grid.at("label")) return &known;
  }
  grids.push_back(grid);
  return nullptr;
}

void keepLarger(Json& known, const Json& grid, std::initializer_list<const char*> keys) {
  for (const char* key : keys) {
    if (grid.contains(key)) known[key] = std::max(known[key], grid.at(key));
  }
}

}  // namespace

Json describeChunk(std::span<const int> frames, const FrameChunk& chunk, size_t bytes) {
  return {
      {"first", frames.front()}, {"last", frames.back()}, {"bytes", bytes}, {"form", chunk.temporal ? "4d" : "frames"}};
}

void reportFrames(Job& job, std::span<const int> frames) {
  job["kind"] = "sequence";
  job["frames"] = std::vector(frames.begin(), frames.end());
  job.say("  frames  {} ({} in all)", frames.empty() ? "none" : framesText(frames), frames.size());
}

void reportChunks(Job& job, const Json& chunks) {
  const auto moving = std::ranges::count_if(chunks, [](const Json& chunk) { return chunk.at("form") == "4d"; });
  job["chunks"] = chunks;
  job.say("  chunks  {} in 4D, {} as separate frames", moving, chunks.size() - moving);
}

void reportScores(Job& job, Json perFrame) {
  Json grids = Json::array();
  for (const Json& frame : perFrame) {
    for (const Json& grid : frame.at("grids")) {
      Json* known = knownLike(grids, grid);
      if (known == nullptr) continue;
      Json& total = *known;
      total["bytes"] = total["bytes"].get<uint64_t>() + grid.at("bytes").get<uint64_t>();
      total["same_topology"] = total["same_topology"] == true && grid.at("same_topology") == true;
      keepLarger(total, grid,
                 {"active_voxels", "rmse", "max_error", "mean_error_voxels", "surface_error_voxels", "typical_error",
                  "local_error", "swing"});
      // A part of format 1 measured neither, and the worst of the other frames would flatter it.
      if (!grid.contains("look") || !total.contains("look")) {
        for (const char* key : {"look", "typical_error"}) total.erase(key);
      } else if (rankOf(grid).first < rankOf(total).first) {
        total["look"] = grid.at("look");
      }
      if (grid.at("psnr").is_null() || (!total["psnr"].is_null() && total["psnr"] <= grid.at("psnr"))) continue;
      for (const char* key : {"psnr", "storage"}) total[key] = grid.at(key);
    }
  }
  job.say("  errors  of each grid's worst frame");
  sayScores(job, job["grids"] = grids);
  job["per_frame"] = std::move(perFrame);
}

void includeGrid(Json& grids, const VoxelGrid& own, const std::string& label) {
  const Json grid = describeGrid(own, label);
  Json* known = knownLike(grids, grid);
  if (known == nullptr || grid["range"].is_null()) return;
  keepLarger(*known, grid, {"active_voxels", "extent"});
  Json& range = (*known)["range"];
  range = range.is_null() ? grid["range"]
                          : Json{std::min(range[0], grid["range"][0]), std::max(range[1], grid["range"][1])};
}

}  // namespace skewfield
