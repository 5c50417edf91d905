#include "api/answers.hpp"

#include "kinds/common/jobs/shared_options.hpp"

namespace skewfield::api {
namespace {

void addColumns(io::Table& table, const std::string& name, std::span<const Vec3d> vectors) {
  const size_t width = table.columns.size();
  std::vector<double> numbers;
  numbers.reserve(vectors.size() * (width + 3));
  for (size_t at = 0; at < vectors.size(); ++at) {
    numbers.insert(numbers.end(), &table.numbers[at * width], &table.numbers[at * width] + width);
    numbers.insert(numbers.end(), {vectors[at].x, vectors[at].y, vectors[at].z});
  }
  table.numbers = std::move(numbers);
  table.columns.insert(table.columns.end(), {name + "_x", name + "_y", name + "_z"});
}

io::Table hitsOf(const io::PointList& rays, const SurfaceFinder& surface) {
  const size_t count = rays.points.size();
  io::Table table{{"distance"}, std::vector<double>(count), true};
  std::vector<Vec3d> hits(count, Vec3d::all(std::nan(""))), normals(count);
  surface.castRays(rays.points, rays.directions, table.numbers, normals);
  for (size_t at = 0; at < count; ++at) {
    if (std::isfinite(table.numbers[at]))
      hits[at] = rays.points[at] + unitDirection(rays.directions[at]) * table.numbers[at];
  }
  addColumns(table, "hit", hits);
  addColumns(table, "normal", normals);
  return table;
}

}  // namespace

io::Table answersTo(const io::PointList& questions, const Sampler& sampler, const Options& options) {
  if (options.has(kRays)) return hitsOf(questions, sampler.surface());
  const std::span points(questions.points);
  io::Table table{sampler.channels(), {}, options.has(kClosestPoints)};
  table.numbers.resize(points.size() * table.columns.size());
  std::vector<Vec3d> gradients(options.has(kGradient) ? points.size() : 0),
      closest(table.hasPositions ? points.size() : 0);
  if (options.has(kClosestPoints)) sampler.surface().closestPoints(points, closest);
  sampler.sample(points, table.numbers, gradients);
  if (options.has(kGradient)) addColumns(table, "gradient", gradients);
  if (options.has(kClosestPoints)) addColumns(table, "closest", closest);
  return table;
}

}  // namespace skewfield::api
