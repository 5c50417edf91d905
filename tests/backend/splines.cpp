// Spline fields on every Backend, against their definition.
#include "core/spline/columns.hpp"
#include "core/spline/node_table.hpp"
#include "tests/backend/conformance.hpp"
#include "tests/support/random_splines.hpp"

namespace skewfield::testing {
namespace {

std::vector<Vec3f> pointsWithin(const Box3f& box, size_t count, uint64_t seed) {
  Random random(seed);
  std::vector<Vec3f> points(count);
  for (Vec3f& point : points) point = random.inside(box);
  return points;
}

TEST_P(Conformance, NodeValuesAndSlopesAreThoseOfTheSumOfTerms) {
  const RandomPacked random(3);
  std::vector<Vec3d> places(random.points.size());
  std::ranges::transform(random.points, places.begin(), placeOfPoint);
  places.insert(places.end(), {places[0] + Vec3d::all(200), Vec3d::all(1e300), {NAN, 0, 0}});
  std::vector<float> values(places.size(), 1);
  std::vector<Vec3f> slopes(places.size());
  const NodeTable table(random.field);
  backend().nodeEvaluator(table.view())(places, values, slopes);
  for (size_t at = 0; at < random.points.size(); ++at) {
    const Vec3d point = random.points[at].as<double>();
    EXPECT_NEAR(values[at], referenceSplineValue(random.plain, point), kPackedQuantum);
    for (int axis = 0; axis < 3; ++axis) {
      // A thousandth of a cell along one axis of the lattice.
      const Vec3d step = (cubeCorner(1 << axis).as<double>() - Vec3d::all(1.0 / 6)) *
                         (1e-3 / kSplineShrink / (1 << kFinestSplineLevel));
      const double rise =
          referenceSplineValue(random.plain, point + step) - referenceSplineValue(random.plain, point - step);
      EXPECT_NEAR(slopes[at][axis], rise / 2e-3, kPackedQuantum);
    }
  }
  for (size_t at = random.points.size(); at < places.size(); ++at) EXPECT_EQ(values[at], 0);
}

TEST_P(Conformance, SplineValuesAndGradientsAreThoseOfTheSumOfTerms) {
  // Not a whole number of batches, and out to the corners of the domain.
  std::vector<Vec3f> points = pointsWithin(Box3f{{}, Vec3f::all(1)}.padded(kSplinePadding), 75, 1);
  points.insert(points.end(), {Vec3f::all(-kSplinePadding), Vec3f::all(1 + kSplinePadding), Vec3f::all(0.5F)});
  for (const int levels : {1, 4, 9, kSplineLevels}) {
    const SplineField field = randomSplines(levels, points, levels);
    const auto evaluator = backend().splineEvaluator(field);
    std::vector<float> values(points.size()), alone(points.size()), gradients(3 * points.size());
    evaluator->evaluate(flat(points), values, gradients);
    evaluator->evaluate(flat(points), alone, {});
    // A float places a point within a fine cell only so well.
    const double slopeTolerance = 1e-4 + 4e-7 * (1 << levels);
    for (size_t at = 0; at < points.size(); ++at) {
      const Vec3d point = points[at].as<double>();
      EXPECT_NEAR(values[at], referenceSplineValue(field, point), 5e-7) << levels << " levels";
      EXPECT_NEAR(alone[at], values[at], 1e-7);
      for (int axis = 0; axis < 3; ++axis) {
        const Vec3d step = cubeCorner(1 << axis).as<double>() * 1e-7;
        const double slope =
            (referenceSplineValue(field, point + step) - referenceSplineValue(field, point - step)) / 2e-7;
        EXPECT_NEAR(gradients[3 * at + axis], slope, slopeTolerance) << levels << " levels";
      }
    }
  }
}

TEST_P(Conformance, ASplineQueryOutsideTheDomainReadsItsEdge) {
  const std::vector<Vec3f> points{Vec3f::all(1e30F), Vec3f::all(-50), {NAN, 0, 0}, {INFINITY, -INFINITY, 3}};
  std::vector<float> values(points.size());
  backend()
      .splineEvaluator(randomSplines(9, pointsWithin({{}, Vec3f::all(1)}, 5, 2), 3))
      ->evaluate(flat(points), values, {});
  for (const float value : values) EXPECT_LT(std::abs(value), kLargestTerm);
}

/// Samples of a field of one level, with columns for its terms and as many vertices again that it lacks.
struct SplineProblem {
  static constexpr int kLevel = 5;

  explicit SplineProblem(size_t count) : points(pointsWithin({Vec3f::all(0.1F), Vec3f::all(0.9F)}, count, 4)) {
    truth = randomSplines(kLevel + 1, pointsWithin({Vec3f::all(0.3F), Vec3f::all(0.7F)}, 4, 5), 6);
    for (int level = 0; level < kLevel; ++level) truth.levels[level].terms.clear();
    std::ranges::sort(points, {}, [](const Vec3f& point) { return sampleKey(toSplineSpace(point)); });
    std::vector<uint64_t> keys;
    for (const Vec3f& point : points) {
      const Vec3f place = toSplineSpace(point);
      keys.push_back(sampleKey(place));
      samples.x.push_back(place.x);
      samples.y.push_back(place.y);
      samples.z.push_back(place.z);
      samples.weights.push_back(1e7F * (1 + point.x));
      samples.residuals.push_back(static_cast<float>(referenceSplineValue(truth, point.as<double>())));
    }
    for (const SplineTerm& term : truth.levels[kLevel].terms)
      vertices.insert(vertices.end(), {term.key, mortonKey(fromMortonKey(term.key) + Vec3i{1, -1, 0})});
    columns = columnsFor(vertices, kLevel, keys);
    states.resize(vertices.size());
  }

  SplineField fitted() const {
    SplineField field{std::vector<SplineLevel>(kLevel + 1)};
    for (size_t at = 0; at < vertices.size(); ++at)
      field.levels[kLevel].terms.push_back({vertices[at], states[at].value});
    return field;
  }

  std::vector<Vec3f> points;
  SplineField truth;
  SplineSamples samples;
  std::vector<uint64_t> vertices;
  Columns columns;
  std::vector<TermState> states;
};

TEST_P(Conformance, ASweepSolvesEachTermInTurn) {
  SplineProblem problem(3000);
  const TermRule rule{.ridge = 10, .shrinkage = 3, .knee = 2};
  std::vector<double> residuals(problem.samples.residuals.begin(), problem.samples.residuals.end()),
      basis(residuals.size());
  const auto solver = backend().splineSolver();
  solver->setSamples(problem.samples);
  solver->sweep(problem.columns, rule, problem.states);
  for (size_t column = 0; column < problem.vertices.size(); ++column) {
    double pull = 0, stiffness = 0;
    const Vec3f vertex = placeOf(fromMortonKey(problem.vertices[column]), SplineProblem::kLevel);
    for (size_t at = 0; at < residuals.size(); ++at) {
      basis[at] =
          referenceBoxSpline((toSplineSpace(problem.points[at]) - vertex).as<double>() * problem.columns.cellsPerUnit);
      pull += problem.samples.weights[at] * basis[at] * residuals[at];
      stiffness += problem.samples.weights[at] * basis[at] * basis[at];
    }
    const TermState expected = updatedTerm(rule, 0, static_cast<float>(pull), static_cast<float>(stiffness));
    EXPECT_NEAR(problem.states[column].value, expected.value, 1e-6);
    EXPECT_NEAR(problem.states[column].stiffness, stiffness, 1e-4 * stiffness);
    for (size_t at = 0; at < residuals.size(); ++at) residuals[at] -= expected.value * basis[at];
  }
  std::vector<float> kept(residuals.size());
  solver->downloadResiduals(kept);
  for (size_t at = 0; at < kept.size(); ++at) ASSERT_NEAR(kept[at], residuals[at], 1e-6);
}

TEST_P(Conformance, SweepsRecoverASparseFieldInWholeSteps) {
  SplineProblem problem(2000);
  for (float& weight : problem.samples.weights) weight *= 1e6F;
  const SplineLevel& truth = problem.truth.levels.back();
  const auto solver = backend().splineSolver();
  solver->setSamples(problem.samples);
  for (int sweep = 0; sweep < 40; ++sweep) solver->sweep(problem.columns, {}, problem.states);
  solver->sweep(problem.columns, {.step = truth.step, .termBits = 6, .doublingBits = 1}, problem.states);
  std::vector<SplineTerm> found = problem.fitted().levels.back().terms;
  std::erase_if(found, [](const SplineTerm& term) { return term.value == 0; });
  std::ranges::sort(found, {}, &SplineTerm::key);
  EXPECT_EQ(found, truth.terms);
}

}  // namespace
}  // namespace skewfield::testing
