#include "kinds/volume/model/neural_density.hpp"

#include <gtest/gtest.h>

#include "core/base/random.hpp"
#include "core/field/initialise.hpp"
#include "core/field/support.hpp"
#include "cpu/backend.hpp"
#include "kinds/volume/model/density_sampler.hpp"

namespace skewfield::testing {
namespace {

/// A block of 4³ cells, with a random network and random features.
NeuralField randomDensity(Lattice lattice, int dims) {
  NeuralField density{{{{5, -3, 40}}}, 0.001F};
  Random random(dims);
  std::vector<float> points;
  for (int at = 0; at < 64; ++at) {
    const Box3d box = density.boxOf(density.cells.emplace_back(
        Vertex{kMiddleDensityCell + at % 4, kMiddleDensityCell + at / 4 % 4, kMiddleDensityCell + at / 16, 0}));
    for (const Vec3d& corner : {box.low, box.high}) density.bounds.include(corner);
    for (int probe = 0; probe < 20; ++probe) {
      const Vec3f unit = density.lattice.toUnit(box.low + box.size() * random.inside({{}, Vec3f::all(1)}).as<double>());
      points.insert(points.end(), {unit.x, unit.y, unit.z});
      if (dims == 4) points.push_back(density.time);
    }
  }
  std::vector<Level> levels;
  for (const double spacing : {8, 2}) {
    const float scale = latticeScale(lattice, dims, density.lattice.voxelsPerUnit() / spacing);
    const std::vector<float> everywhere(points.size() / dims, 1);
    levels.push_back(Level::sparse(scale, 2, verticesWhereWrong(lattice, scale, {points, dims}, everywhere, 0)));
  }
  Field field(lattice, dims, levels, {});
  initialiseAsSum(field, 1);
  for (size_t group = 0; group < field.groups().size(); ++group) {
    for (float& value : field.values(group)) value += random.uniform(-1, 1) * (group == 0 ? 0.05F : 2);
  }
  density.field = std::make_shared<Field>(std::move(field));
  return density;
}

TEST(NeuralDensity, NoPointPassesTheBoundOfItsCell) {
  constexpr size_t kCells = 12;
  const auto backend = cpu::makeBackend();
  for (const auto& [lattice, dims] : {std::pair(Lattice::Simplex, 3), {Lattice::Simplex, 4}, {Lattice::Grid, 3}}) {
    const DensitySampler sampler({{1, std::make_shared<NeuralDensity>(randomDensity(lattice, dims), Placement())}},
                                 *backend);
    std::vector<float> bounds(kCells * kCells * kCells);
    sampler.densityBounds(Vec3i::all(kCells), bounds);
    const Box3d box = sampler.bounds();
    Random random(2);
    std::vector<Vec3d> points(50000);
    for (Vec3d& point : points) point = box.low + box.size() * random.inside({{}, Vec3f::all(0.9999F)}).as<double>();
    std::vector<double> values(points.size());
    sampler.sample(points, values, {});
    for (size_t at = 0; at < points.size(); ++at) {
      const Vec3i cell = floorOf((points[at] - box.low) * (kCells / box.size().x));
      ASSERT_LE(values[at], bounds[(cell.z * kCells + cell.y) * kCells + cell.x]);
    }
    EXPECT_GT(std::ranges::max(values), 0.1 * std::ranges::max(bounds)) << "the bounds are of no use";
  }
}

}  // namespace
}  // namespace skewfield::testing
