#include "tests/backend/conformance.hpp"

#include "core/base/error.hpp"
#include "core/base/random.hpp"
#include "core/field/initialise.hpp"
#include "core/field/support.hpp"
#include "tests/support/random_fields.hpp"
#include "tests/support/reference_field.hpp"

namespace skewfield::testing {
namespace {

constexpr float kTolerance = 0.3F;

/// Within `share` of the largest expected value.
::testing::AssertionResult agree(std::span<const float> actual, std::span<const double> expected, double share) {
  double scale = 0;
  for (const double value : expected) scale = std::max(scale, std::abs(value));
  for (size_t at = 0; at < expected.size(); ++at) {
    if (!(std::abs(actual[at] - expected[at]) <= share * scale)) {
      return ::testing::AssertionFailure() << "entry " << at << " is " << actual[at] << ", not " << expected[at];
    }
  }
  return ::testing::AssertionSuccess();
}

void expectGroupsAgree(const Field& field, std::span<const float> actual, std::span<const double> expected,
                       double share) {
  for (const auto [offset, count] : field.groups()) {
    EXPECT_TRUE(agree(actual.subspan(offset, count), expected.subspan(offset, count), share)) << "group at " << offset;
  }
}

/// None but 128 is a multiple of any tile.
std::vector<size_t> batchSizes(const BackendCase& backend, const std::string& field) {
  if (!backend.slow) return {1, 63, 128, 129, field == "simplex 3D" ? size_t{2500} : 300};
  return field == "simplex 3D" ? std::vector<size_t>{1, 63, 128, 129, 700} : std::vector<size_t>{77};
}

}  // namespace

void Conformance::SetUp() {
  try {
    backend_ = GetParam().make();
  } catch (const DeviceAbsent& error) {
    GTEST_SKIP() << error.what();
  }
}

TEST_P(Conformance, ValuesAndPointGradientsMatchTheReference) {
  for (const auto& [name, field] : assortedFields()) {
    const ReferenceField reference(field);
    const auto evaluator = backend().evaluator(field);
    for (const size_t count : batchSizes(GetParam(), name)) {
      SCOPED_TRACE(name + ", " + std::to_string(count) + " points");
      const std::vector<float> points = pointsOf(smoothSamples(field, count, count));
      std::vector<double> expectedValues, expectedGradients;
      for (auto first = points.begin(); first != points.end(); first += field.dims()) {
        const std::vector<double> point(first, first + field.dims());
        std::ranges::copy(reference.evaluate(point).outputs, std::back_inserter(expectedValues));
        std::ranges::copy(reference.pointGradient(point), std::back_inserter(expectedGradients));
      }
      std::vector<float> values(expectedValues.size()), alone(values.size()), gradients(points.size());
      evaluator->evaluate(points, values, gradients);
      evaluator->evaluate(points, alone, {});
      EXPECT_TRUE(agree(values, expectedValues, count > 1 ? 2e-5 : 2e-4));
      EXPECT_TRUE(agree(gradients, expectedGradients, 1e-4));
      EXPECT_EQ(alone, values);
    }
    evaluator->evaluate({}, {}, {});
  }
}

TEST_P(Conformance, AFineSparseLevelGivesItsVerticesAndNoOthers) {
  constexpr float kScale = 200;
  Random random(1);
  std::vector<float> points(size_t{3} * 600);
  for (float& coordinate : points) coordinate = random.uniform();
  // Only half the points have vertices, too scattered for any shortcut past the perfect hash.
  const std::vector<Vertex> vertices =
      verticesWhereWrong(Lattice::Simplex, kScale, {std::span(points).first(900)}, std::vector<float>(300, 1), 0);
  Field field(Lattice::Simplex, 3, {Level::sparse(kScale, 1, vertices)}, {.hiddenLayers = 1});
  initialiseAsSum(field, 1);
  for (float& value : field.values(1)) value = random.uniform(-1, 1);
  const ReferenceField reference(field);
  std::vector<double> expected;
  for (auto first = points.begin(); first != points.end(); first += 3)
    expected.push_back(reference.evaluate({first, first + 3}).outputs[0]);
  std::vector<float> values(expected.size());
  backend().evaluator(field)->evaluate(points, values, {});
  EXPECT_TRUE(agree(values, expected, 1e-3));
}

TEST_P(Conformance, ParameterGradientsMatchTheReference) {
  constexpr size_t kOffset = 5;
  for (const auto& [name, field] : assortedFields()) {
    for (const size_t count : batchSizes(GetParam(), name)) {
      SCOPED_TRACE(name + ", " + std::to_string(count) + " samples");
      const Samples samples = smoothSamples(field, count, count);
      const auto pool = backend().pool(samples.layout(), count + kOffset);
      pool->write(kOffset, samples);
      const auto trainer = backend().trainer(field, count);
      trainer->forwardBackward({pool.get(), kOffset, count, kTolerance});
      std::vector<float> gradients(field.parameters().size());
      trainer->downloadGradients(gradients);
      expectGroupsAgree(field, gradients, ReferenceField(field).lossGradient(samples, kTolerance), 2e-4);
    }
  }
}

TEST_P(Conformance, GradientsAddUpOverBatches) {
  const Field field = assortedFields()[1].field;
  const Samples samples = smoothSamples(field, 90, 1);
  const auto pool = backend().pool(samples.layout(), 90);
  pool->write(0, samples);
  const auto trainer = backend().trainer(field, 90);
  trainer->forwardBackward({pool.get(), 0, 45, kTolerance});
  trainer->forwardBackward({pool.get(), 45, 45, kTolerance});
  std::vector<float> gradients(field.parameters().size());
  trainer->downloadGradients(gradients);
  for (float& gradient : gradients) gradient /= 2;
  expectGroupsAgree(field, gradients, ReferenceField(field).lossGradient(samples, kTolerance), 2e-4);
}

TEST_P(Conformance, UpdatesMatchTheReference) {
  const Field field = assortedFields()[1].field;
  std::vector<GroupUpdate> updates(field.groups().size(), {.learningRate = 0.05F, .step = 0.1F, .penalty = 1e-4F});
  updates[0] = {.learningRate = 0.01F};
  updates[2].frozenShare = 0.5F;
  updates[3].frozenShare = 1;
  ReferenceField reference(field);
  const auto pool = backend().pool({field.dims(), field.outputs()}, 100);
  const auto trainer = backend().trainer(field, 100);
  std::vector<float> numbers(field.parameters().size());
  for (uint64_t step = 0; step < 3; ++step) {
    pool->write(0, smoothSamples(field, 100, step));
    trainer->forwardBackward({pool.get(), 0, 100, kTolerance});
    // Adam magnifies the rounding of a gradient near zero, so both sides take the same one.
    trainer->downloadGradients(numbers);
    reference.update({numbers.begin(), numbers.end()}, updates);
    trainer->update(updates);
    trainer->downloadParameters(numbers);
    expectGroupsAgree(field, numbers, reference.parameters, 5e-4);
    trainer->downloadGradients(numbers);
    expectGroupsAgree(field, numbers, std::vector<double>(numbers.size()), 0);
  }
}

TEST_P(Conformance, AGroupThatWaitsKeepsItsValuesAndItsGradient) {
  const Field field = assortedFields()[1].field;
  const auto pool = backend().pool({field.dims(), field.outputs()}, 40);
  pool->write(0, smoothSamples(field, 40, 1));
  const auto trainer = backend().trainer(field, 40);
  trainer->forwardBackward({pool.get(), 0, 40, kTolerance});
  Field before = field, after = field, updated = field;
  trainer->downloadGradients(before.parameters());
  std::vector<GroupUpdate> updates(field.groups().size(), {.learningRate = 0.05F});
  updates[2].waits = true;
  trainer->update(updates);
  trainer->downloadGradients(after.parameters());
  trainer->downloadParameters(updated.parameters());
  for (const size_t group : {1, 2}) {
    EXPECT_EQ(std::ranges::equal(after.values(group), before.values(group)), updates[group].waits);
    EXPECT_EQ(std::ranges::equal(updated.values(group), field.values(group)), updates[group].waits);
  }
}

TEST_P(Conformance, AStepDoesNotSeeSamplesWrittenAfterIt) {
  const Field field = assortedFields().back().field;
  const Samples first = smoothSamples(field, 70, 1);
  const auto pool = backend().pool(first.layout(), 70);
  const auto trainer = backend().trainer(field, 70);
  pool->write(0, smoothSamples(field, 70, 2));
  pool->write(0, first);
  trainer->forwardBackward({pool.get(), 0, 70, kTolerance});
  for (uint64_t seed = 3; seed < 7; ++seed) pool->write(0, smoothSamples(field, 70, seed));
  std::vector<float> gradients(field.parameters().size());
  trainer->downloadGradients(gradients);
  expectGroupsAgree(field, gradients, ReferenceField(field).lossGradient(first, kTolerance), 2e-4);
  EXPECT_THROW(pool->write(1, first), Error);
}

TEST_P(Conformance, ASphereTrainsToConvergence) {
  constexpr size_t kSamples = 4096, kSteps = 120;
  const size_t batch = GetParam().slow ? 128 : 1024;
  std::vector<Level> levels;
  for (const float scale : {2.0F, 4.0F}) {
    levels.push_back(Level::sparse(scale, 1, verticesCovering(Lattice::Simplex, scale, {{}, Vec3f::all(1)})));
  }
  Field field(Lattice::Simplex, 3, levels, {.hiddenLayers = 1});
  initialiseAsSum(field, 1);
  Samples samples({}, kSamples);
  Random random(1);
  for (size_t sample = 0; sample < kSamples; ++sample) {
    const Vec3f point = random.inside({{}, Vec3f::all(1)});
    for (int axis = 0; axis < 3; ++axis) samples.plane(axis)[sample] = point[axis];
    samples.plane(3)[sample] = length(point - Vec3f::all(0.5F)) - 0.3F;
  }
  const auto pool = backend().pool({}, kSamples);
  pool->write(0, samples);
  const auto trainer = backend().trainer(field, batch);
  for (size_t step = 0; step < kSteps; ++step) {
    const float rate = 0.02F * static_cast<float>(kSteps - step) / kSteps;
    trainer->forwardBackward({pool.get(), step * batch % kSamples, batch, 1});
    trainer->update(std::vector<GroupUpdate>{{rate / 10}, {rate}, {rate}});
  }
  trainer->downloadParameters(field.parameters());

  const ReferenceField trained(field);
  double error = 0;
  for (int probe = 0; probe < 200; ++probe) {
    const Vec3f point = Vec3f::all(0.5F) + random.direction() * (0.2F + 0.001F * static_cast<float>(probe));
    error += std::abs(trained.evaluate({point.x, point.y, point.z}).outputs[0] - (0.001 * probe - 0.1)) / 200;
  }
  EXPECT_LT(error, 0.006) << "an untrained field scores 0.05";
}

}  // namespace skewfield::testing
