// Each task's samples, field and error measure, on every Backend.
#include <numbers>

#include "core/base/random.hpp"
#include "kinds/function/fit/function_fit.hpp"
#include "kinds/image/fit/image_task.hpp"
#include "kinds/sdf/fit/spline_fit.hpp"
#include "kinds/sdf/fit/surface_error.hpp"
#include "kinds/volume/fit/density_fit.hpp"
#include "kinds/volume/fit/density_task.hpp"
#include "kinds/volume/model/density_sampler.hpp"
#include "kinds/volume/model/spline_density.hpp"
#include "tests/backend/conformance.hpp"
#include "train/learned/network_training.hpp"
#include "train/session.hpp"

namespace skewfield::testing {
namespace {

/// The task's error after a short training, as a share of that before it.
double errorLeft(Task& task, const Backend& backend) {
  const Monitor monitor;
  Session session(task, backend, monitor);
  Field field = task.initialField();
  const double before = session.error(field);
  session.focus(field, 0.3);
  session.run(field, {.steps = 45, .scale = 1, .precision = 0.1});
  return session.error(field) / before;
}

VoxelGrid puffAt(const Vec3d& centre) {
  VoxelGrid puff{{.background = Value(sizeof(float), '\0')}, {{{}, {}, Value(kBlockVoxels * sizeof(float), '\0')}}};
  for (size_t voxel = 0; voxel < kBlockVoxels; ++voxel) {
    const double left = 1 - length(voxelOffset(static_cast<int>(voxel)).as<double>() - centre) / 4;
    puff.blocks[0].active[voxel] = left > 0;
    if (left > 0) puff.header.type.set(&puff.blocks[0].values[voxel * sizeof(float)], 0, left * left);
  }
  return puff;
}

TEST_P(Conformance, ADensityTaskTrainsInThreeAndFourDimensions) {
  const VoxelGrid first = puffAt(Vec3d::all(3.5)), second = puffAt({4, 3.5, 3.5});
  const GridLimits limits{.traits = GridTraits(first), .rmse = 0.02};
  const std::array<DensityFrame, 2> frames{{{&first, &limits}, {&second, &limits}}};
  for (const size_t count : {1, 2}) {
    DensityTask task({frames.data(), count}, {.seed = 1});
    EXPECT_EQ(task.initialField().dims(), 2 + count);
    EXPECT_LT(errorLeft(task, backend()), count == 1 ? 0.25 : 0.4);
  }
}

TEST_P(Conformance, AnImageTaskTrains) {
  const ImageFormat format{40, 24};
  const auto rowAt = [&](int y) {
    std::vector<float> row;
    for (int x = 0; x < format.width; ++x)
      row.insert(row.end(), {static_cast<float>(6 * x) / 255, static_cast<float>(10 * y) / 255,
                             static_cast<float>(3 * x + y) / 255});
    return row;
  };
  const ImageTraits traits(format, [&](const ImageTraits::RowUser& use) {
    for (int y = 0; y < format.height; ++y) use(rowAt(y));
  });
  int next = 0;
  const KeptPixels pixels(colourMappingOf(traits), [&] { return rowAt(next++); });
  ImageTask task(pixels, traits, {.rmse = 0.01, .local = HUGE_VAL, .worst = HUGE_VAL}, {.seed = 1});
  EXPECT_LT(errorLeft(task, backend()), 0.25);
}

class Ball final : public Shape {
 public:
  const UnitFrame& frame() const override { return frame_; }
  double area() const override { return 4 * std::numbers::pi * radius_ * radius_; }
  SurfacePoint surfacePoint(double start, double width, Random& random) const override {
    const auto z = static_cast<float>(2 * (start + width * random.uniform()) - 1);
    const float turn = random.uniform(0, 2 * std::numbers::pi_v<float>), ring = std::sqrt(1 - z * z);
    const Vec3f normal{ring * std::cos(turn), ring * std::sin(turn), z};
    return {kCentre + normal * radius_, normal};
  }
  float signedDistance(const Vec3f& point, float /*guess*/) const override { return length(point - kCentre) - radius_; }
  bool contains(const Vec3f& point) const override { return signedDistance(point, 0) < 0; }
  std::optional<Crossing> crossing(const SurfacePoint& /*from*/, float /*side*/, float /*limit*/) const override {
    return {};
  }
  std::vector<Vec3f> landmarks(size_t /*most*/) const override { return {}; }
  bool enclosed() const override { return false; }

 private:
  static constexpr Vec3f kCentre{0.5F, 0.5F, 0.5F};
  UnitFrame frame_{{Vec3d::all(-1), Vec3d::all(1)}};
  float radius_ = frame_.side() / 2;
};

TEST_P(Conformance, ASplineFitFindsABall) {
  const Ball ball;
  const FittedSplines fitted = fitSplines(ball, {.mean = 3e-3}, {{.steps = 8}}, backend(), {});
  const auto evaluator = backend().splineEvaluator(fitted.field);
  const SurfaceError error = SurfaceErrorMeter(ball, 1000, 1).measure(distancesOf(*evaluator));
  EXPECT_LT(error.mean, 4e-3);
  EXPECT_NEAR(error.slope, 1, 0.1);
}

TEST_P(Conformance, ADensityFitFindsAPuff) {
  const VoxelGrid puff = puffAt(Vec3d::all(3.5));
  const FittedDensity fitted =
      fitDensity(puff, {.traits = GridTraits(puff), .rmse = 0.02}, {.steps = 9}, nullptr, backend(), {});
  const DensitySampler sampler({{1, std::make_shared<SplineDensity>(decodeDensityField(fitted.payload), Placement())}},
                               backend());
  // No density at all would be off by 0.16.
  EXPECT_LT(ErrorMeter(puff, GridTraits(puff), {.look = false}).measure(sampler.bake(puff.header, {}, {})).rmse, 0.05);
}

TEST_P(Conformance, AFunctionOfFiveVariablesTrains) {
  std::vector<double> numbers;
  Random random(1);
  for (int row = 0; row < 250; ++row) {
    for (int axis = 0; axis < 5; ++axis) numbers.push_back(random.uniform());
    numbers.push_back(numbers.end()[-5] + numbers.end()[-1] * numbers.end()[-2]);
  }
  const SplitTable table = splitTable(numbers, {"a", "b", "c", "d", "e", "f"}, 5, 0);
  const FunctionChannel channel =
      fitFunction(table, {}, {{.maxBytes = 1800, .steps = 50}}, backend(), {}).model.columns.channels[0];
  EXPECT_LT(channel.heldOutRmse, 0.4 * channel.spread);
}

/// Each cell repeats the one two before it, and every value lies low in its step. No default network knows that.
TrainingPlane patternedPlane() {
  constexpr int kSide = 24, kSymbols = 9;
  TrainingPlane plane{{SymbolPlane(Vec3i::all(kSide), {.symbols = kSymbols})}};
  Random random(1);
  for (int at = 0; at < kSide * kSide * kSide; ++at) {
    const uint32_t index = plane.planes.own.indexOf({at / kSide / kSide, at / kSide % kSide, at % kSide});
    Cell* cell = plane.planes.own.cells() + index;
    *cell = at % kSide < 2 ? cellOf(static_cast<int>(random.bits() % kSymbols)) : cell[-2];
    plane.coded.push_back(index);
  }
  plane.fitted = plane.coded;
  plane.places.assign(plane.fitted.size(), kPlacesPerStep / 5);
  return plane;
}

TEST_P(Conformance, TheLearnedCodersNetworksTrain) {
  const std::vector planes{patternedPlane()};
  const auto trained = [&](const IntegerNetwork& start) {
    long steps = 0;
    return trainNetwork(start, planes, {.steps = 30, .learningRate = 0.02F, .weightStep = 1, .penalty = 1e-6F},
                        backend(), {}, steps);
  };
  const IntegerNetwork symbols = defaultNetwork({NetworkRole::Symbols, NetworkFamily::VoxelsNarrow});
  EXPECT_LT(estimateBytes(trained(symbols), planes), 0.7 * estimateBytes(symbols, planes));
  const IntegerNetwork correction = trained(defaultNetwork({NetworkRole::Correction, NetworkFamily::VoxelsNarrow}));
  EXPECT_LT(estimateError(&correction, planes), 0.3 * estimateError(nullptr, planes));
}

}  // namespace
}  // namespace skewfield::testing
