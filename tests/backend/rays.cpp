// Marching and compositing on every Backend, against closed forms and finite differences.
#include "core/base/random.hpp"
#include "core/field/initialise.hpp"
#include "core/rays/ray_backend.hpp"
#include "tests/backend/conformance.hpp"
#include "tests/support/plain_photos.hpp"

namespace skewfield::testing {
namespace {

constexpr float kStep = 1.0F / 24;

Field radianceField(int outputs = kRadianceOutputs) {
  return {Lattice::Simplex, 3, {Level::hashed(3, 4, 6)}, {.hiddenLayers = 1, .outputs = outputs}};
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
                              std::span<const Ray> rays, const ViewShader* shader = nullptr) {
  std::vector<RayResult> results(rays.size());
  backend.rayRenderer(field, shader, medium)->trace(rays, results);
  return results;
}

TEST_P(Conformance, EvenFogFollowsBeersLawAndOnlyOccupiedCellsAreSampled) {
  Field field = radianceField(kHighlightOutputs);
  field.parameters()[field.layers().back().biases] = std::log(3.0F) / kDensityGain;
  const float outputs[kHighlightOutputs] = {}, along[3] = {1, 0, 0};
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
  ViewShader shader = ViewShader::initial(1);
  initialiseRandomly(shader.network, 4);
  PlainPhotos scene(backend());
  const auto trainer = backend().rayTrainer(field, shader, 8192);
  trainer->enter(medium);
  const size_t count = GetParam().slow ? 3 : 270;
  // So small a unit leaves no sample to chance.
  trainer->forwardBackward(*scene.source, {{count}, {.gradientScale = 1e-5F}, 24 * count, count});
  RayReport report;
  trainer->downloadReport(report);
  ASSERT_EQ(report.probes.size(), count);
  std::vector<Ray> rays;
  for (const RayProbe& probe : report.probes) rays.push_back(rayOf(scene.view(), probe.pixel));
  std::vector<float> gradients(field.parameters().size()), byShader(shader.network.parameters().size());
  trainer->downloadGradients(gradients, byShader);
  EXPECT_GT(trainer->downloadMarks().count(), 0U);

  const auto expectSlope = [&](float& parameter, float slope) {
    const float value = parameter;
    double rise = 0;
    for (const float side : {-1.0F, 1.0F}) {
      parameter = value + 0.001F * side;
      for (const RayResult& result : traced(backend(), field, medium, rays, &shader))
        rise += side * squaredError(result, report.probes[0].target);
    }
    parameter = value;
    const double expected = rise / static_cast<double>(rays.size()) / 0.002;
    EXPECT_NEAR(slope, expected, 0.05 * std::abs(expected));
  };
  const size_t biases = field.layers().back().biases;
  const size_t steepest =
      std::ranges::max_element(std::span(gradients).subspan(field.tableOffset(0), field.values(1).size())).base() -
      gradients.data();
  for (const size_t at :
       {biases, biases + kFirstColour, biases + kFirstFeature, biases + kRadianceOutputs - 1, steepest}) {
    SCOPED_TRACE(at);
    expectSlope(field.parameters()[at], gradients[at]);
  }
  // The first layer's weights for the direction's x, then the last bias.
  size_t byDirection = kRadianceOutputs;
  for (size_t at = byDirection; at < shader.network.layers()[0].biases; at += kShaderInputs)
    byDirection = std::abs(byShader[at]) > std::abs(byShader[byDirection]) ? at : byDirection;
  for (const size_t at : {byDirection, shader.network.layers().back().biases})
    expectSlope(shader.network.parameters()[at], byShader[at]);
}

TEST_P(Conformance, LightThatEndsAwayFromItsExpectedDepthHasItsCost) {
  Field field = radianceField();
  const size_t bias = field.layers().back().biases, count = GetParam().slow ? 3 : 100;
  const Medium medium(0, kStep, slab(0.4F));
  const ViewShader shader = ViewShader::initial(1);
  std::vector<Ray> rays;
  const auto slopeWith = [&](float penalty) {
    PlainPhotos scene(backend());
    // Far behind every sample, so that all light costs the whole penalty.
    for (PhotoUse& use : scene.uses) {
      for (auto& row : use.depths.nearness) std::ranges::fill(row, 0.01F);
    }
    scene.source->correct(scene.uses);
    const auto trainer = backend().rayTrainer(field, shader, 8192);
    trainer->enter(medium);
    trainer->forwardBackward(
        *scene.source, {{count}, {.depth = penalty, .depthPlay = 0.008F, .gradientScale = 1e-5F}, 24 * count, count});
    RayReport report;
    trainer->downloadReport(report);
    rays.clear();
    for (const RayProbe& probe : report.probes) rays.push_back(rayOf(scene.view(), probe.pixel));
    std::vector<float> gradients(field.parameters().size()), byShader(shader.network.parameters().size());
    trainer->downloadGradients(gradients, byShader);
    return gradients[bias];
  };
  const double added = slopeWith(1) - slopeWith(0);
  double rise = 0;
  for (const float side : {-1.0F, 1.0F}) {
    field.parameters()[bias] = 0.01F * side;
    for (const RayResult& result : traced(backend(), field, medium, rays, &shader)) rise += side * result.alpha;
  }
  const double expected = rise / static_cast<double>(count) / 0.02;
  EXPECT_GT(expected, 0.01);
  EXPECT_NEAR(added, expected, 0.05 * expected);
}

TEST_P(Conformance, TheSheenFadesToThePlainColourFromWhereNoPhotoLooked) {
  ViewShader shader{Field::perceptron(kShaderInputs, {.outputs = kShaderOutputs})};
  shader.network.parameters()[shader.network.layers().back().biases] = 1;
  const auto redSeenWithin = [&](float low, float high) {
    shader.seen.low = low, shader.seen.high = high;
    const RayResult result = traced(backend(), radianceField(), Medium(0, kStep, slab(1)), raysAlongX(1), &shader)[0];
    return result.colour[0] / result.alpha;
  };
  EXPECT_NEAR(redSeenWithin(-1, 0.1F), 0.5 + kSheenGain, 1e-4);
  EXPECT_NEAR(redSeenWithin(-1, -kSheenFade / 2), 0.5 + kSheenGain / 2, 2e-3);
  EXPECT_NEAR(redSeenWithin(0.5F, 1), 0.5, 1e-4);
}

TEST_P(Conformance, RaysComeOnlyFromKnownPixelsOfPhotosInUseAndAreCounted) {
  PlainPhotos scene(backend());
  scene.uses[0].leftOut = true;
  scene.source->correct(scene.uses);
  const Medium medium(0, 1.0F / 8, slab(0.5F));
  const auto trainer = backend().rayTrainer(radianceField(), ViewShader::initial(0), 1024);
  trainer->enter(medium);
  trainer->forwardBackward(*scene.source, {{.count = 70, .seed = 5}, {}, 700, 70});
  RayReport report;
  trainer->downloadReport(report);
  ASSERT_EQ(report.probes.size(), 70U);
  RayTotals sums;
  for (size_t ray = 0; ray < report.probes.size(); ++ray) {
    const auto& [pixel, target, result] = report.probes[ray];
    EXPECT_EQ(pixel.photo, 1U);
    EXPECT_TRUE(scene.photos[1].knows(pixel.x, pixel.y));
    EXPECT_EQ(pixel.seed, drawPixel(scene.view(), {.seed = 5}, ray).seed);
    EXPECT_NEAR(target.colour[0], 0.7, 1e-4);
    sums.samples += result.samples;
    sums.hits += result.hit[0] >= 0 ? 1 : 0;
    sums.error += target.weight * squaredError(result, target);
  }
  EXPECT_GT(sums.hits, 0U);
  EXPECT_EQ(report.totals.samples, sums.samples);
  EXPECT_EQ(report.totals.hits, sums.hits);
  EXPECT_EQ(scene.source->downloadHits().positions.size(), sums.hits);
  EXPECT_NEAR(report.totals.error, sums.error, 1e-4 * sums.error);
}

TEST_P(Conformance, PhotosThatAreMatchedWellAreDrawnLessAndWeighMore) {
  PlainPhotos scene(backend());
  std::ranges::fill(scene.photos[0].texels, Photo::Texel{});
  const auto source = backend().raySource(scene.table);
  source->correct(scene.uses);
  const Medium empty(0, kStep, Occupancy());
  const auto trainer = backend().rayTrainer(radianceField(), ViewShader::initial(0), 32);
  trainer->enter(empty);
  for (uint64_t step = 0; step < 30; ++step) trainer->forwardBackward(*source, {{200, step, 0.02F}, {}, 1, 200});
  RayReport report;
  trainer->downloadReport(report);
  std::array<double, 2> counts{}, weights{};
  for (const RayProbe& probe : report.probes)
    ++counts[probe.pixel.photo], weights[probe.pixel.photo] += probe.pixel.weight;
  EXPECT_LT(counts[0], counts[1] / 2);
  // The second has a quarter of its pixels masked.
  EXPECT_NEAR(weights[1] / weights[0], 0.75, 0.45);
}

TEST_P(Conformance, LongRaysAreTracedToTheirEnd) {
  Field field = radianceField();
  field.parameters()[field.layers().back().biases] = -1;
  EXPECT_EQ(traced(backend(), field, Medium(0, 1.0F / 512, slab(1)), raysAlongX(1))[0].samples, 512);
}

}  // namespace
}  // namespace skewfield::testing
