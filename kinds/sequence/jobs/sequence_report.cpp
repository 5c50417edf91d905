#include "kinds/sequence/jobs/sequence_report.hpp"

#include "core/base/parallel.hpp"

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

Json scoreFrame(int number, const Volume& source, FrameChunk& chunk, size_t frame, const Backend& backend,
                const std::function<void(size_t, const GridError&)>& judge) {
  const std::vector<std::string> labels = gridLabels(namesOf(chunk.frames()[frame].grids));
  std::vector<std::pair<GridError, Json>> scores(labels.size());
  parallelFor(labels.size(), [&](size_t grid) {
    scores[grid] =
        scoreGrid(source.grids[grid], chunk.read(frame, grid), chunk.bytesOf(frame, grid), labels[grid], backend);
  });
  Json grids = Json::array();
  for (size_t grid = 0; grid < labels.size(); ++grid) {
    if (judge) judge(grid, scores[grid].first);
    grids.push_back(std::move(scores[grid].second));
  }
  return {{"frame", number}, {"grids", std::move(grids)}};
}

Json describeChunk(std::span<const int> frames, const FrameChunk& chunk, size_t bytes) {
  std::array<size_t, 2> weights{};
  for (size_t frame = 0; frame < frames.size(); ++frame) {
    for (size_t grid = 0; grid < chunk.frames()[frame].grids.size(); ++grid)
      weights[chunk.formOf(frame, grid) == TrackForm::Moving ? 1 : 0] += chunk.bytesOf(frame, grid);
  }
  return {{"first", frames.front()},
          {"last", frames.back()},
          {"bytes", bytes},
          {"form", weights[1] > weights[0] ? "4d" : "frames"}};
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
      keepLarger(total, grid, {"active_voxels", "rmse", "max_error", "mean_error_voxels"});
      if (grid.at("psnr").is_null() || (!total["psnr"].is_null() && total["psnr"] <= grid.at("psnr"))) continue;
      for (const char* key : {"psnr", "storage"}) total[key] = grid.at(key);
    }
  }
  job.say("  errors  of each grid's worst frame");
  sayScores(job, job["grids"] = grids);
  job["per_frame"] = std::move(perFrame);
}

void includeGrids(Json& grids, const Volume& frame) {
  const std::vector<std::string> labels = gridLabels(namesOf(frame.grids));
  for (size_t index = 0; index < labels.size(); ++index) {
    const Json grid = describeGrid(frame.grids[index], labels[index]);
    Json* known = knownLike(grids, grid);
    if (known == nullptr || grid["range"].is_null()) continue;
    keepLarger(*known, grid, {"active_voxels", "extent"});
    Json& range = (*known)["range"];
    range = range.is_null() ? grid["range"]
                            : Json{std::min(range[0], grid["range"][0]), std::max(range[1], grid["range"][1])};
  }
}

}  // namespace skewfield
