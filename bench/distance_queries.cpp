// Signed distances near a surface, with and without gradients, for bench/queries.py: MESH MODEL.skf [LEVEL_SET.nvdb]
// Prints each one's name, queries a second on two threads, bytes in use, and mean error over the diagonal.
#include <malloc.h>
#include <nanovdb/util/IO.h>
#include <nanovdb/util/SampleFromVoxels.h>

#include <fstream>

#include "core/base/parallel.hpp"
#include "cpu/backend.hpp"
#include "geometry/mesh_shape.hpp"
#include "geometry/triangle_scene.hpp"
#include "io/mesh/mesh_file.hpp"
#include "kinds/sdf/model/sdf_file.hpp"

namespace skewfield {
namespace {

constexpr size_t kPoints = 1 << 19, kPointsPerTask = 4096;
/// Of the diagonal.
constexpr float kQueryRadius = 0.005F;

/// Resident, since Embree maps its own memory.
double bytesInUse() {
  malloc_trim(0);
  double pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  return 4096 * pages;
}

struct Method {
  const char* name;
  double bytes;
  std::function<void()> run;
  double seconds = HUGE_VAL, error = 0;
};

void compare(const std::vector<std::string>& paths) {
  const Mesh mesh = std::get<Mesh>(io::readMeshOrPoints(paths.at(0)));
  const auto backend = cpu::makeBackend();
  // Once unmeasured, so that threads and code are in memory already.
  geometry::shapeOfMesh(mesh, {}, {});
  decodeSdfFile(Container::open(paths.at(1)));
  const double empty = bytesInUse();
  const auto shape = geometry::shapeOfMesh(mesh, {}, {});
  const double withShape = bytesInUse();
  const SdfModel model = decodeSdfFile(Container::open(paths[1])).model;
  const Sdf sdf(model, *backend);
  const double withModel = bytesInUse();
  const auto handle = paths.size() > 2 ? nanovdb::io::readGrid(paths[2]) : nanovdb::GridHandle<>();
  const nanovdb::FloatGrid* grid = handle.grid<float>();
  const std::span<const Triangle> boundary = shape->faces().boundary;
  const geometry::TriangleScene scene({boundary.begin(), boundary.end()});

  const UnitFrame& frame = shape->frame();
  const float radius = kQueryRadius * frame.diagonal();
  Random random(1);
  std::vector<Vec3d> points(kPoints);
  for (Vec3d& point : points)
    point = frame.toWorld(
        (shape->surfacePoint(0, 1, random).position + random.direction() * random.uniform(0, radius)).as<double>());
  std::vector<double> found(kPoints), exact;
  const auto embree = [&](size_t begin, size_t end) {
    for (size_t at = begin; at < end; ++at)
      found[at] = frame.scale() * shape->signedDistance(frame.toUnit(points[at]).as<float>(), radius);
  };
  // With no sign. It is quicker if it is told how far to look, which the others are not.
  const auto closest = [&](float within, size_t begin, size_t end) {
    for (size_t at = begin; at < end; ++at) {
      const auto face = scene.closest(frame.toUnit(points[at]).as<float>(), within);
      found[at] = face ? std::copysign(frame.scale() * face->distance, exact[at]) : exact[at];
    }
  };
  const auto nano = [&](size_t begin, size_t end) {
    const auto accessor = grid->getAccessor();
    const auto sampler = nanovdb::createSampler<1>(accessor);
    for (size_t at = begin; at < end; ++at)
      found[at] = sampler(grid->worldToIndex(nanovdb::Vec3d(points[at].x, points[at].y, points[at].z)));
  };
  std::vector<Vec3d> gradients(kPoints);
  const auto nanoWithGradient = [&](size_t begin, size_t end) {
    const auto accessor = grid->getAccessor();
    const auto sampler = nanovdb::createSampler<1>(accessor);
    for (size_t at = begin; at < end; ++at) {
      const auto place = grid->worldToIndexF(nanovdb::Vec3f(
          static_cast<float>(points[at].x), static_cast<float>(points[at].y), static_cast<float>(points[at].z)));
      // The sampler keeps the eight voxels between the two calls.
      found[at] = sampler(place);
      const auto gradient = grid->indexToWorldGradF(sampler.gradient(place));
      gradients[at] = {gradient[0], gradient[1], gradient[2]};
    }
  };
  std::vector<Method> methods{
      {"Embree", withShape - empty, [&] { parallelRuns(kPoints, kPointsPerTask, embree); }},
      {"Embree-closest", withShape - empty,
       [&] { parallelRuns(kPoints, kPointsPerTask, std::bind_front(closest, INFINITY)); }},
      {"Embree-closest-within", withShape - empty,
       [&] { parallelRuns(kPoints, kPointsPerTask, std::bind_front(closest, 1.01F * radius)); }},
      {"Skewfield", withModel - withShape, [&] { sdf.worldDistances(points, found); }},
      {"NanoVDB", static_cast<double>(handle.size()), [&] { parallelRuns(kPoints, kPointsPerTask, nano); }},
      {"Skewfield+gradient", withModel - withShape, [&] { sdf.worldDistances(points, found, gradients); }},
      {"NanoVDB+gradient", static_cast<double>(handle.size()),
       [&] { parallelRuns(kPoints, kPointsPerTask, nanoWithGradient); }}};
  if (grid == nullptr)
    std::erase_if(methods, [](const Method& method) { return std::string_view(method.name).starts_with("Nano"); });
  for (int round = 0; round < 7; ++round) {
    for (Method& method : methods) {
      const Stopwatch watch;
      method.run();
      method.seconds = std::min(method.seconds, watch.seconds());
      if (exact.empty()) exact = found;
      for (size_t at = 0; at < kPoints && round == 0; ++at)
        method.error += std::abs(found[at] - exact[at]) / kPoints / length(frame.bounds().size());
    }
  }
  for (const Method& method : methods)
    fmt::print("{} {} {} {}\n", method.name, kPoints / method.seconds, method.bytes, method.error);
}

}  // namespace
}  // namespace skewfield

int main(int count, char** arguments) {
  skewfield::withThreads(2, [&] { skewfield::compare({arguments + 1, arguments + count}); });
}
