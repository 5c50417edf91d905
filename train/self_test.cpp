#include "train/self_test.hpp"

#include "core/base/error.hpp"
#include "core/base/random.hpp"
#include "core/field/initialise.hpp"
#include "core/field/support.hpp"
#include "core/field/symbol_loss.hpp"
#include "core/rays/ray_backend.hpp"
#include "core/spline/node_table.hpp"
#include "train/spline_descent.hpp"

namespace skewfield {
namespace {

constexpr size_t kTestPoints = 333;  ///< More than a tile, and not a whole number of them.
constexpr size_t kTestRays = 37;     ///< Likewise, in their samples.
/// A device is full only when each of its blocks has several tiles. One in this many of those samples still gives each
/// a second, as every real fit does.
constexpr size_t kFullPerTested = 2;
/// Rays march a few samples in each round, so this many times fewer of them do the same.
constexpr size_t kPointsPerTestedRay = 2;
/// These are shares of the root mean square. This is for a field's values.
constexpr double kValueTolerance = 1e-4;
/// For splines and rays, which add up many numbers.
constexpr double kSumTolerance = 2e-3;
/// Gradients jump where rounding puts a point on the other side of a face or a ReLU.
constexpr double kGradientTolerance = 0.02;
/// The same for the gradients at points.
constexpr double kSlopeTolerance = 0.05;
/// The same for the updates that follow from them.
constexpr double kUpdateTolerance = 0.1;

struct Outcome {
  const char* name;
  double tolerance;
  std::vector<float> numbers;
};
using Outcomes = std::vector<Outcome>;

Field randomised(Field field) {
  initialiseRandomly(field, 1);
  Random random(2);
  for (size_t group = 1; group < field.groups().size(); ++group) {
    for (float& value : field.values(group)) value = random.uniform(-1, 1);
  }
  return field;
}

std::vector<float> withoutGaps(const std::vector<float>& gradients, const Field& field) {
  std::vector<float> counted;
  for (const auto [offset, count] : field.groups())
    counted.insert(counted.end(), &gradients[offset], &gradients[offset] + count);
  return counted;
}

void tryStep(const Backend& backend, const Field& field, const Samples& samples, bool symbols, Outcomes& outcomes) {
  const auto pool = backend.pool(samples.layout(), samples.count());
  pool->write(0, samples);
  const auto trainer = backend.trainer(field, samples.count());
  trainer->forwardBackward({.pool = pool.get(), .count = samples.count(), .symbols = symbols});
  std::vector<float> gradients(field.parameters().size());
  trainer->downloadGradients(gradients);
  outcomes.push_back(
      {symbols ? "coder's gradients" : "parameter gradients", kGradientTolerance, withoutGaps(gradients, field)});
  trainer->update(std::vector<GroupUpdate>(field.groups().size(), {.learningRate = 0.01F}));
  std::vector<float> changes(field.parameters().size());
  trainer->downloadParameters(changes);
  for (size_t at = 0; at < changes.size(); ++at) changes[at] -= field.parameters()[at];
  outcomes.push_back({"updates", kUpdateTolerance, changes});
}

void tryQueries(const Evaluator& evaluator, std::span<const Vec3f> points, Outcomes& outcomes) {
  std::vector<float> values(points.size()), slopes(3 * points.size());
  evaluator.evaluate(flat(points), values, slopes);
  outcomes.push_back({"values", kValueTolerance, values});
  outcomes.push_back({"point gradients", kSlopeTolerance, slopes});
}

std::vector<Vec3f> testPoints(size_t count = kTestPoints) {
  Random random(1);
  std::vector<Vec3f> points(count);
  for (Vec3f& point : points) point = random.inside({{}, Vec3f::all(1)});
  return points;
}

Outcomes tryLevels(const Backend& backend, size_t filling) {
  Outcomes outcomes;
  const std::vector<Vec3f> points = testPoints(kTestPoints + filling);
  Samples samples({}, points.size());
  for (size_t at = 0; at < points.size(); ++at) {
    for (int axis = 0; axis < 3; ++axis) samples.plane(axis)[at] = points[at][axis];
    samples.plane(samples.layout().target(0))[at] = Random(at).uniform(-1, 1);
  }
  for (const Lattice lattice : {Lattice::Simplex, Lattice::Grid}) {
    const Level sparse = Level::sparse(4, 1, verticesCovering(lattice, 4, {{}, Vec3f::all(0.6F)}));
    const Field field =
        randomised({lattice, 3, {Level::hashed(3, 2, 6), sparse, Level::hashed(9, 4, 7)}, {.width = 32}});
    tryQueries(*backend.evaluator(field), points, outcomes);
    tryStep(backend, field, samples, false, outcomes);
  }
  return outcomes;
}

Outcomes tryCoder(const Backend& backend, size_t filling) {
  constexpr int kInputs = 20;
  Samples samples({kInputs, kSymbolOutputs}, kTestPoints + filling);
  Random random(3);
  for (size_t at = 0; at < samples.count(); ++at) {
    for (int input = 0; input <= kInputs; ++input) samples.plane(input)[at] = random.uniform(-1, 1);
    const auto target = [&](int index) -> float& { return samples.plane(samples.layout().target(index))[at]; };
    target(1) = target(0) + 0.25F;
    target(2) = static_cast<float>(at % 3);
  }
  Outcomes outcomes;
  tryStep(backend, randomised(Field::perceptron(kInputs, {.outputs = kSymbolOutputs})), samples, true, outcomes);
  return outcomes;
}

Outcomes trySplines(const Backend& backend, size_t /*filling*/) {
  const std::vector<Vec3f> points = testPoints();
  std::vector<WeightedResidual> samples;
  for (const Vec3f& point : points) samples.push_back({point, length(point) - 1, 1e4F});
  SplineDescent descent(backend);
  descent.setSamples(samples);
  for (int level = 0; level < 2; ++level) {
    descent.widen(level);
    descent.sweep(level, {.ridge = 1e3F});
  }
  Outcomes outcomes;
  tryQueries(*backend.splineEvaluator(descent.field()), points, outcomes);
  outcomes.front() = {"splines", kSumTolerance, outcomes.front().numbers};
  return outcomes;
}

Outcomes tryNodes(const Backend& backend, size_t /*filling*/) {
  const Vec3i node = Vec3i::all(kFirstNode + 1);
  PackedSplines field{.liveNodes = {mortonKey(node)}};
  Random random(5);
  for (const int level : {kNodeLevel, kFinestSplineLevel}) {
    BlockTerms terms;
    for (int32_t& term : terms) term = static_cast<int32_t>(random.uniform(-1, 1) / kPackedQuantum);
    field.levels[level].append(mortonKey(node * (level == kNodeLevel ? 1 : 2)), terms);
  }
  std::vector<Vec3d> places(kTestPoints);
  for (Vec3d& place : places) place = (node.as<double>() + random.inside({{}, Vec3f::all(1)}).as<double>()) * 8;
  std::vector<float> values(kTestPoints);
  std::vector<Vec3f> slopes(kTestPoints);
  backend.nodeEvaluator(NodeTable(field).view())(places, values, slopes);
  return {{"densities", kSumTolerance, values},
          {"densities' slopes", kSumTolerance, {flat(slopes).begin(), flat(slopes).end()}}};
}

Outcomes tryRays(const Backend& backend, size_t filling) {
  const size_t rays = kTestRays + filling / kPointsPerTestedRay;
  constexpr int kSide = 20;
  Photo photo{.camera = orbitingCamera({}, 3, {}, kSide, kSide)};
  photo.camera.k1 = 0.1;
  Random random(4);
  for (int at = 0; at < kSide * kSide; ++at)
    photo.texels.push_back({static_cast<uint16_t>(random.bits()), 9000, 30000, UINT16_MAX});
  const PhotoTable photos({&photo, 1}, {Vec3d::all(-1), Vec3d::all(1)}, false);
  const Field field =
      randomised({Lattice::Simplex, 3, {Level::hashed(3, 4, 6)}, {.hiddenLayers = 1, .outputs = kRadianceOutputs}});
  Occupancy cells;
  std::fill_n(cells.words.begin(), cells.words.size() / 2, ~0U);
  const Medium medium(0, 1.0F / 16, cells);

  const auto source = backend.raySource(photos);
  source->correct(std::array{PhotoUse{photo.camera}});
  const ViewShader shader{randomised(ViewShader::initial(0).network)};
  const auto trainer = backend.rayTrainer(field, shader, 32 * rays);
  trainer->enter(medium);
  // So small a unit leaves no sample to chance.
  trainer->forwardBackward(*source, {{rays}, {.gradientScale = 1e-4F}, 32 * rays, kTestRays});
  RayReport report;
  trainer->downloadReport(report);
  std::vector<float> seen, byField(field.parameters().size()), byShader(shader.network.parameters().size());
  trainer->downloadGradients(byField, byShader);
  for (const auto& [pixel, target, result] : report.probes)
    seen.insert(seen.end(), {target.colour[0], result.colour[0], result.alpha});
  const auto share = [&](size_t count) { return static_cast<float>(count) / static_cast<float>(rays); };
  return {{"rays", kSumTolerance, seen},
          {"rays' sums", kSumTolerance, {report.totals.opacity, report.totals.weight, report.totals.error}},
          {"rays' counts",
           kSlopeTolerance,
           {share(report.totals.samples), share(source->downloadHits().errors.size()),
            share(trainer->downloadMarks().count())}},
          {"rays' gradients", kGradientTolerance, withoutGaps(byField, field)},
          {"shader's gradients", kGradientTolerance, withoutGaps(byShader, shader.network)}};
}

double relativeDifference(std::span<const float> actual, std::span<const float> expected) {
  if (actual.size() != expected.size()) return 1;
  double difference = 0, size = 0;
  for (size_t at = 0; at < expected.size(); ++at) {
    difference += std::pow(actual[at] - expected[at], 2);
    size += std::pow(expected[at], 2);
  }
  return std::sqrt(difference / size);
}

}  // namespace

void checkAgreement(const Backend& candidate, const Backend& trusted) {
  const size_t filling = candidate.fullBatches().points / kFullPerTested;
  for (const auto exercise : {tryLevels, tryCoder, trySplines, tryNodes, tryRays}) {
    const Outcomes actual = exercise(candidate, filling), expected = exercise(trusted, filling);
    for (size_t at = 0; at < expected.size(); ++at) {
      const double difference = relativeDifference(actual[at].numbers, expected[at].numbers);
      if (!(difference <= expected[at].tolerance)) {
        throw Error("{} failed its self-test: its {} differ from the CPU's by {:.2g}%", candidate.name(),
                    expected[at].name, 100 * difference);
      }
    }
  }
}

}  // namespace skewfield
