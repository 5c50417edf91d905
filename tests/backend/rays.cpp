// Marching and compositing on every Backend, against closed forms and finite differences.
#include "core/base/random.hpp"
#include "core/field/initialise.hpp"
#include "core/rays/ray_backend.hpp"
#include "tests/backend/conformance.hpp"

namespace skewfield::testing {
namespace {

constexpr float kStep = 1.0F / 24;

Field radianceField() {
  return {Lattice::Simplex, 3, {Level::hashed(3, 4, 6)}, {.hiddenLayers = 1, .outputs = kRadianceOutputs}};
}

/// The cells with x below `share` of the cube.
Occupancy slab(float share) {
  Occupancy cells;
  for (int at = 0; at < cells.side * cells.side * cells.side; ++at) {
    if (static_cast<float>(at % cells.side) < share * static_cast<float>(cells.side))
      cells.add({at % cells.side, at / cells.side % cells.side, at / cells.side / cells.side});
  }
  return cells;
}

std::vector<Ray> raysAlongX(size_t count) {
  Random random(1);
  std::vector<Ray> rays;
  for (uint32_t ray = 0; ray < count; ++ray)
    rays.push_back({{-1, random.uniform(-0.9F, 0.9F), random.uniform(-0.9F, 0.9F)}, {1, 0, 0}, 0, 2, 0.5F, ray});
  return rays;
}

std::vector<RayResult> traced(const Backend& backend, const Field& field, const Medium& medium,
                              std::span<const Ray> rays) {
  std::vector<RayResult> results(rays.size());
  backend.rayRenderer(field, medium)->trace(rays, results);
  return results;
}

TEST_P(Conformance, EvenFogFollowsBeersLawAndOnlyOccupiedCellsAreSampled) {
  Field field = radianceField();
  field.parameters()[field.layers().back().biases] = std::log(3.0F) / kDensityGain;
  const float outputs[kRadianceOutputs] = {}, along[3] = {1, 0, 0};
  for (const RayResult& result :
       traced(backend(), field, Medium(0, kStep, slab(0.5F)), raysAlongX(GetParam().slow ? 5 : 300))) {
    EXPECT_EQ(result.samples, 12);
    EXPECT_NEAR(result.alpha, 1 - std::exp(-1.5), 1e-4);
    EXPECT_NEAR(result.colour[1], shadeOf(outputs, along).colour(1) * result.alpha, 1e-4);
  }
}

TEST_P(Conformance, RaysEndEarlyInOpaqueMatter) {
  Field field = radianceField();
  field.parameters()[field.layers().back().biases] = 5;
  for (const RayResult& result : traced(backend(), field, Medium(0, 1.0F / 500, slab(1)), raysAlongX(70))) {
    EXPECT_EQ(result.alpha, 1);
    EXPECT_LT(result.samples, 20);
  }
}

TEST_P(Conformance, TheHorizonIsOpaqueWhereItIsOccupied) {
  Field field = radianceField();
  field.parameters()[field.layers().back().biases] = -9;
  std::vector<Ray> rays = raysAlongX(3);
  for (Ray& ray : rays) ray.end = 200;
  for (const bool occupied : {false, true}) {
    Occupancy cells = slab(0.7F);
    cells.setWalls(occupied);
    for (const RayResult& result : traced(backend(), field, Medium(0.5F, kStep, cells), rays))
      EXPECT_NEAR(result.alpha, occupied ? 1 : 0, 1e-4);
  }
}

TEST_P(Conformance, TheRaysGradientMatchesFiniteDifferences) {
  Field field = radianceField();
  initialiseRandomly(field, 2);
  Random random(3);
  for (float& value : field.values(1)) value = random.uniform(-0.3F, 0.3F);
  const Medium medium(0, kStep, slab(0.4F));
  const std::vector<Ray> rays = raysAlongX(GetParam().slow ? 3 : 270);
  const std::vector<RayTarget> targets(rays.size(), {{0.7F, 0.1F, 0.3F}, 0.8F, 1});
  std::vector<RayResult> results(rays.size());
  const auto trainer = backend().rayTrainer(field, 4096);
  trainer->enter(medium);
  // So small a unit leaves no sample to chance.
  trainer->forwardBackward({rays, targets, {.gradientScale = 1e-5F}}, results);
  std::vector<float> gradients(field.parameters().size());
  trainer->trainer().downloadGradients(gradients);
  EXPECT_GT(trainer->downloadMarks().count(), 0U);

  const auto lossWith = [&](size_t parameter, float change) {
    Field changed = field;
    changed.parameters()[parameter] += change;
    double sum = 0;
    for (const RayResult& result : traced(backend(), changed, medium, rays)) sum += squaredError(result, targets[0]);
    return sum / static_cast<double>(rays.size());
  };
  const size_t biases = field.layers().back().biases;
  const size_t steepest =
      std::ranges::max_element(std::span(gradients).subspan(field.tableOffset(0), field.values(1).size())).base() -
      gradients.data();
  for (const size_t parameter : {biases, biases + kFirstColour, biases + kFirstViewTerm, biases + kFirstLobe,
                                 biases + kFirstLobe + 5, steepest}) {
    const double expected = (lossWith(parameter, 0.003F) - lossWith(parameter, -0.003F)) / 0.006;
    EXPECT_NEAR(gradients[parameter], expected, 0.05 * std::abs(expected)) << "parameter " << parameter;
  }
}

}  // namespace
}  // namespace skewfield::testing
