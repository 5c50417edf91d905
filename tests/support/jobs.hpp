#pragma once

#include <nlohmann/json.hpp>

#include "api/arguments.hpp"
#include "api/commands.hpp"
#include "io/points/point_file.hpp"
#include "tests/support/files.hpp"

namespace skewfield::testing {

nlohmann::json jsonOf(const auto& report) { return nlohmann::json::parse(report.json); }

using Flags = std::vector<std::string>;

/// Runs a command in this process, and returns its JSON. SKEWFIELD_TEST_SEED gives every fit another seed.
inline nlohmann::json run(Flags words, const Flags& flags = {}) {
  words.insert(words.end(), flags.begin(), flags.end());
  const char* seed = std::getenv("SKEWFIELD_TEST_SEED");
  if (seed != nullptr && words[0] == "fit" && std::ranges::count(words, "--seed") == 0)
    words.insert(words.end(), {"--seed", seed});
  return jsonOf(reportOf(api::runCommand(api::parseArguments(std::move(words)))));
}

/// The rows that `query` writes, one after another.
inline std::vector<double> queried(const Path& model, const std::vector<Vec3d>& points, const Flags& flags = {}) {
  const Scratch scratch;
  io::Table table{{"x", "y", "z"}, {}};
  for (const Vec3d& point : points) table.numbers.insert(table.numbers.end(), {point.x, point.y, point.z});
  io::writeTable(scratch / "in.npy", table, {});
  run({"query", model, scratch / "in.npy", "-o", scratch / "out.npy"}, flags);
  constexpr size_t kHeaderBytes = 128;
  const std::string bytes = readFile(scratch / "out.npy").substr(kHeaderBytes);
  std::vector<double> numbers(bytes.size() / sizeof(double));
  std::memcpy(numbers.data(), bytes.data(), bytes.size());
  return numbers;
}

}  // namespace skewfield::testing
