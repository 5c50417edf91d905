#include "jobs/report/printer.hpp"

namespace skewfield {

std::string printBatch(Printer& out, const std::vector<Result>& results) {
  size_t width = std::string_view("input").size(), failed = 0, missed = 0;
  for (const Result& result : results) width = std::max(width, result.input.string().size());
  const auto row = [&](auto... cells) { out.say("{1:{0}}  {2:7}  {3:>9}  {4:>8}  {5:>7}  {6}", width, cells...); };
  row("input", "storage", "size", "error", "seconds", "result");
  for (const Result& result : results) {
    const std::string input = result.input.string();
    Json& entry = out.json["models"].emplace_back(Json{{"input", input}});
    if (!result.written) {
      ++failed;
      entry["error"] = result.failure;
      row(input, "", "", "", "", "failed: " + result.failure);
      continue;
    }
    entry.update(Json::parse(reportOf(result).json));
    missed += result.misses.empty() ? 0 : 1;
    const auto* shape = std::get_if<ShapeScore>(&result.scores);
    row(input, entry.value("storage", ""), sizeText(result.written->bytes),
        shape != nullptr ? fmt::format("{:.1e}", shape->mean) : "", fmt::format("{:.1f}", result.seconds),
        result.written->path.string() + (result.misses.empty() ? "" : ": " + result.misses[0].message));
  }
  out.json["target_met"] = failed + missed == 0;
  if (failed == 0) return {};
  std::string failure = fmt::format("{} of {} inputs failed", failed, results.size());
  out.json["error"] = failure;
  return failure;
}

}  // namespace skewfield
