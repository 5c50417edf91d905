#include "api/answers.hpp"

#include "jobs/shared_options.hpp"

namespace skewfield::api {
namespace {

/// Adds a column called `name_axis` for each axis.
void addColumns(io::Table& table, const std::string& name, std::span<const std::string> axes,
                std::span<const double> rows) {
  const size_t width = table.columns.size();
  std::vector<double> numbers;
  numbers.reserve(table.numbers.size() + rows.size());
  for (size_t row = 0; row < rows.size() / axes.size(); ++row) {
    std::copy_n(&table.numbers[row * width], width, std::back_inserter(numbers));
    std::copy_n(&rows[row * axes.size()], axes.size(), std::back_inserter(numbers));
  }
  table.numbers = std::move(numbers);
  for (const std::string& axis : axes) table.columns.push_back(fmt::format("{}_{}", name, axis));
}

io::Table hitsOf(const io::PointList& rays, const Sampler& sampler) {
  const size_t count = rays.rows();
  std::vector<Vec3d> origins(count), directions(count);
  for (size_t at = 0; at < 2 * count; ++at) (at % 2 == 0 ? origins : directions)[at / 2] = asVectors(rays.numbers)[at];
  io::Table table{{"distance"}, std::vector<double>(count), true};
  std::vector<double> hits(3 * count, std::nan("")), normals(3 * count);
  sampler.surface().castRays(origins, directions, table.numbers, asOutputVectors(normals));
  for (size_t at = 0; at < count; ++at) {
    if (std::isfinite(table.numbers[at]))
      asOutputVectors(hits)[at] = origins[at] + unitDirection(directions[at]) * table.numbers[at];
  }
  addColumns(table, "hit", sampler.axes(), hits);
  addColumns(table, "normal", sampler.axes(), normals);
  return table;
}

}  // namespace

io::Table answersTo(const io::PointList& questions, const Sampler& sampler, const Options& options) {
  if (options.has(kRays)) return hitsOf(questions, sampler);
  const std::span points(questions.numbers);
  io::Table table{sampler.channels(), {}, options.has(kClosestPoints)};
  table.numbers.resize(questions.rows() * table.columns.size());
  std::vector<double> gradients(options.has(kGradient) ? points.size() : 0),
      closest(table.hasPositions ? points.size() : 0);
  if (options.has(kClosestPoints)) sampler.surface().closestPoints(asVectors(points), asOutputVectors(closest));
  sampler.sampleRows(points, table.numbers, gradients);
  if (options.has(kGradient)) addColumns(table, "gradient", sampler.axes(), gradients);
  if (options.has(kClosestPoints)) addColumns(table, "closest", sampler.axes(), closest);
  return table;
}

}  // namespace skewfield::api
