#include "kinds/sequence/jobs/sequence_score.hpp"

#include "jobs/report/printer.hpp"

namespace skewfield {
namespace {

constexpr int kDeepestScores = 16;  ///< growing an object copies its values, which takes stack for each level

std::optional<double> numberIn(const Json& json, const char* key) {
  return json.contains(key) && json[key].is_number() ? std::optional(json[key].get<double>()) : std::nullopt;
}

/// The library would cast any other number to an integer, which is undefined if it is out of range.
Json whole(const Json& number) {
  return number.is_number_integer() ? number : throw Error("the file is damaged: a count in its scores is not whole");
}

GridScore gridScoreIn(const Json& json) {
  const auto number = [&](const char* key) { return numberIn(json, key); };
  return {{json.at("name"), json.at("label"), json.at("type"), json.at("class"), json.at("half"), json.at("voxel_size"),
           whole(json.at("active_voxels"))},
          whole(json.at("bytes")),
          json.at("storage"),
          number("psnr").value_or(HUGE_VAL),
          number("rmse").value_or(HUGE_VAL),
          number("max_error").value_or(HUGE_VAL),
          json.at("same_topology"),
          json.contains("look"),
          number("look"),
          number("typical_error"),
          number("local_error"),
          number("swing"),
          number("mean_error_voxels"),
          number("surface_error_voxels"),
          number("normal_error_degrees")};
}

std::vector<Miss> missesIn(const Json& scores) {
  std::vector<Miss> misses;
  // A part of 0.2.0 or earlier has the words for one miss.
  if (const std::string missed = scores.value("missed", ""); !missed.empty())
    misses.push_back({"error", "missed its target of " + missed});
  for (const Json& entry : scores.value("misses", Json::array())) {
    misses.push_back({entry.at("limit"), entry.at("message"), numberIn(entry, "target"), numberIn(entry, "reached")});
    if (entry.contains("grid")) misses.back().grid = entry["grid"].get<std::string>();
    if (entry.contains("frame")) misses.back().frame = whole(entry["frame"]).get<int>();
  }
  return misses;
}

void includeFrame(GridScore& total, const GridScore& own) {
  total.bytes += own.bytes;
  total.sameTopology = total.sameTopology && own.sameTopology;
  total.grid.activeVoxels = std::max(total.grid.activeVoxels, own.grid.activeVoxels);
  total.rmse = std::max(total.rmse, own.rmse);
  total.worst = std::max(total.worst, own.worst);
  for (const auto measure : {&GridScore::typical, &GridScore::local, &GridScore::swing, &GridScore::meanVoxels,
                             &GridScore::surfaceVoxels, &GridScore::normalDegrees})
    total.*measure = std::max(total.*measure, own.*measure);
  if (own.rank().first < total.rank().first) total.look = own.look;
  if (own.psnr < total.psnr) std::tie(total.psnr, total.storage) = std::pair(own.psnr, own.storage);
  // The worst of the other frames would flatter one that was not measured.
  total.lookMeasured = total.lookMeasured && own.lookMeasured;
  if (!total.lookMeasured) total.look = total.typical = std::nullopt;
}

}  // namespace

std::string encodeChunkScores(const ChunkScores& scores) {
  return dumped({{"chunk", scores.chunk},
                 {"per_frame", scores.frames},
                 {"steps", scores.steps},
                 {"misses", scores.misses},
                 {"source_bytes", scores.sourceBytes},
                 {"max_bytes", scores.maxBytes},
                 {"carried", scores.carried}});
}

ChunkScores decodeChunkScores(std::string_view bytes) try {
  const Json json = Json::parse(bytes, [](int depth, Json::parse_event_t /*event*/, const Json& /*value*/) {
    return depth < kDeepestScores ? true : throw Error("the file is damaged: its scores are nested too deeply");
  });
  const Json& chunk = json.at("chunk");
  ChunkScores scores{
      {whole(chunk.at("first")), whole(chunk.at("last")), whole(chunk.at("bytes")), chunk.at("form") == "4d"},
      {},
      whole(json.at("steps")),
      missesIn(json),
      whole(json.value("source_bytes", Json(0))),
      whole(json.value("max_bytes", Json(0)))};
  for (const Json& grid : json.value("carried", Json::array()))
    scores.carried.push_back({grid.at("name"), grid.at("contents")});
  for (const Json& frame : json.at("per_frame")) {
    scores.frames.push_back({whole(frame.at("frame"))});
    for (const Json& grid : frame.at("grids")) scores.frames.back().grids.push_back(gridScoreIn(grid));
  }
  return scores;
} catch (const Json::exception& error) {
  throw Error("the file is damaged: its scores cannot be read: {}", error.what());
}

SequenceScores withWorstFrames(std::vector<FrameScores> frames) {
  GridScores worst;
  for (const FrameScores& frame : frames) {
    for (const GridScore& own : frame.grids) {
      const auto known =
          std::ranges::find(worst, own.grid.label, [](const GridScore& score) { return score.grid.label; });
      known == worst.end() ? worst.push_back(own) : includeFrame(*known, own);
    }
  }
  return {std::move(worst), std::move(frames)};
}

}  // namespace skewfield
