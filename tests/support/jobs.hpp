#pragma once

#include <nlohmann/json.hpp>

#include "api/jobs.hpp"
#include "io/points/point_file.hpp"
#include "tests/support/files.hpp"

namespace skewfield::testing {

nlohmann::json jsonOf(const auto& report) { return nlohmann::json::parse(report.json); }

/// The rows that `query` writes, one after another.
inline std::vector<double> queried(const Path& model, const std::vector<Vec3d>& points,
                                   const api::QueryOptions& options = {}) {
  const Scratch scratch;
  io::Table table{{"x", "y", "z"}, {}};
  for (const Vec3d& point : points) table.numbers.insert(table.numbers.end(), {point.x, point.y, point.z});
  io::writeTable(scratch / "in.npy", table, {});
  api::query(model, scratch / "in.npy", scratch / "out.npy", options);
  constexpr size_t kHeaderBytes = 128;
  const std::string bytes = readFile(scratch / "out.npy").substr(kHeaderBytes);
  std::vector<double> numbers(bytes.size() / sizeof(double));
  std::memcpy(numbers.data(), bytes.data(), bytes.size());
  return numbers;
}

}  // namespace skewfield::testing
