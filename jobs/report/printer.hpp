#pragma once

#include <nlohmann/json.hpp>

#include "jobs/report.hpp"

namespace skewfield {

/// A number that is not finite is written as null.
using Json = nlohmann::ordered_json;

/// A report as it is being made.
struct Printer {
  Json json = Json::object();
  std::string text;

  template <typename... Args>
  void say(fmt::format_string<Args...> line, Args&&... args) {
    text += fmt::format(line, std::forward<Args>(args)...) + '\n';
  }
};

void printContents(Printer& out, const Contents& contents);
void printBounds(Printer& out, const Box3d& bounds);
void printScores(Printer& out, const Scores& scores, bool eachView);
/// A table of fits. Returns why the whole failed, if one did.
std::string printBatch(Printer& out, const std::vector<Result>& results);

/// Such as "48.4 KB", in powers of 1,000.
inline std::string psnrText(double psnr) { return psnr == HUGE_VAL ? "exact" : fmt::format("{:.1f} dB", psnr); }
/// File names need not be UTF-8, and JSON must be.
inline std::string dumped(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace); }

template <typename T>
void setIfAny(Json& json, const char* key, const std::optional<T>& value) {
  if (value) json[key] = *value;
}

/// The keys that a grid has both in `info` and beside its score.
Json headJson(const GridInfo& grid);

// NOLINTBEGIN(readability-identifier-naming): the JSON library finds these by name. The file of a part holds some too.
template <typename T>
void to_json(Json& json, const Vec3<T>& vector) {
  json = {vector.x, vector.y, vector.z};
}
void to_json(Json& json, const Range& range);
void to_json(Json& json, const GridInfo& grid);
void printCarried(Printer& out, const std::vector<CarriedInfo>& grids);
void to_json(Json& json, const CarriedInfo& grid);
void to_json(Json& json, const ChunkInfo& chunk);
void to_json(Json& json, const GridScore& score);
void to_json(Json& json, const FrameScores& frame);
void to_json(Json& json, const Miss& miss);
// NOLINTEND(readability-identifier-naming)

}  // namespace skewfield
