#include "kinds/volume/fit/linear_fit.hpp"

#include <Eigen/Cholesky>
#include <numeric>

#include "core/base/parallel.hpp"
#include "core/base/random.hpp"
#include "kinds/volume/fit/token_tables.hpp"

namespace skewfield {
namespace {

/// One voxel in so many is drawn, and kept if it says anything. That is ample for some forty weights.
constexpr size_t kVoxelsPerDraw = 64;
constexpr size_t kFewestDraws = 6000;
constexpr size_t kMostDraws = 60000;
constexpr size_t kSamplesPerSum = 1024;
/// Rounds of reweighting. Plain least squares would serve the rough parts, and most bits go on the smooth ones.
constexpr int kReweightings = 3;
/// A residual under this many steps is as good as none.
constexpr double kResidualFloor = 0.7;
/// Holds a weight to its first guess where the samples say nothing of it, as if by this many of them.
constexpr double kRidge = 1;

/// The taps, a constant, and the symbol.
constexpr int kConstant = kLinearWeights;
constexpr int kSymbol = kConstant + 1;
using LinearSample = std::array<int16_t, kSymbol + 1>;
using PhaseSamples = std::array<std::vector<LinearSample>, kRowPhases>;

/// The cells of a brick by place, for a few voxels at random.
class CellFinder {
 public:
  CellFinder(const BlockCells& blocks, const Vec3<int64_t>& corner, Cell absent) : absent_(absent) {
    for (size_t block = 0; block < blocks.origins.size(); ++block)
      firsts_[voxelIndex((blocks.origins[block].as<int64_t>() - corner).as<int>() / kBlockSide)] =
          &blocks.cells[block * kBlockVoxels];
  }

  Cell operator()(const Vec3i& place) const {
    const Cell* first = firsts_[voxelIndex({place.x >> 3, place.y >> 3, place.z >> 3})];
    return first != nullptr ? first[voxelIndex(place)] : absent_;
  }

 private:
  std::array<const Cell*, kBlockVoxels> firsts_{};
  Cell absent_;
};

Vec3i tapOffsetOf(const RowTaps& pair, size_t which) {
  return {kStencilRows[pair.row][0], kStencilRows[pair.row][1], pair.z + static_cast<int>(which % 2)};
}

bool isReadInPhase(size_t weight, int phase) { return weight >= 2 * kOwnRowPairs || (phase == 1 && weight % 2 == 0); }

/// It keeps those that hold a symbol or lie beside one, and read no cell that is unknown.
void drawSamples(const RowSweep& brick, const Vec3<int64_t>& corner, size_t draws, Random random,
                 PhaseSamples& samples) {
  const CellFinder own(brick.own, corner, brick.alphabet.exactCell(0)),
      guide(brick.guide, corner, cellOf(brick.absentGuide));
  for (; draws > 0; --draws) {
    const size_t voxel = random.bits() % brick.own.cells.size();
    const Vec3i place = (brick.own.origins[voxel / kBlockVoxels].as<int64_t>() - corner).as<int>() +
                        voxelOffset(static_cast<int>(voxel % kBlockVoxels));
    const auto isSymbol = [](Cell cell) { return stateOf(cell) == CellState::Symbol; };
    const Cell cell = brick.own.cells[voxel];
    if (largest(-place) > -2 || largest(place) >= kBrickSide - 2 || stateOf(cell) == CellState::Unknown ||
        !(isSymbol(cell) || isSymbol(own(place - Vec3i{1, 0, 0})) || isSymbol(own(place - Vec3i{0, 1, 0}))))
      continue;
    LinearSample sample{};
    bool usable = true;
    for (size_t weight = 0; weight < kValueWeights && usable; ++weight) {
      if (!isReadInPhase(weight, place.z % 2)) continue;
      const Cell tap = own(place + tapOffsetOf(kValueTaps[weight / 2], weight));
      usable = stateOf(tap) != CellState::Unknown;
      sample[weight] = static_cast<int16_t>(symbolOf(tap));
    }
    if (!usable) continue;
    for (size_t weight = 0; weight < 2 * std::size(kGuideTaps) && brick.settings.model.guided; ++weight)
      sample[kValueWeights + weight] =
          static_cast<int16_t>(symbolOf(guide(place + tapOffsetOf(kGuideTaps[weight / 2], weight))));
    sample[kConstant] = 1;
    sample[kSymbol] = static_cast<int16_t>(symbolOf(cell));
    samples[place.z % 2].push_back(sample);
  }
}

/// The plane through the three nearest voxels in x and y.
Eigen::VectorXd firstGuess() {
  Eigen::VectorXd weights = Eigen::VectorXd::Zero(kSymbol);
  for (size_t weight = 2 * kOwnRowPairs; weight < kValueWeights; ++weight) {
    const Vec3i offset = tapOffsetOf(kValueTaps[weight / 2], weight);
    weights[static_cast<int>(weight)] = offset == Vec3i{-1, 0, 0} || offset == Vec3i{0, -1, 0} ? 1
                                        : offset == Vec3i{-1, -1, 0}                           ? -1
                                                                                               : 0;
  }
  return weights;
}

/// Iteratively reweighted least squares, for residuals with the heavy tails of Student's distribution.
Eigen::VectorXd robustWeights(std::span<const LinearSample> samples, bool guided) {
  std::vector<int> used(guided ? kLinearWeights : kValueWeights);
  std::iota(used.begin(), used.end(), 0);
  used.push_back(kConstant);
  const auto count = static_cast<int>(used.size());
  const Eigen::VectorXd guess = firstGuess()(used);
  Eigen::VectorXd weights = guess;
  used.push_back(kSymbol);
  for (int round = 0; round < kReweightings; ++round) {
    std::vector<Eigen::MatrixXd> sums(samples.size() / kSamplesPerSum + 1, Eigen::MatrixXd::Zero(count + 1, count + 1));
    parallelRuns(samples.size(), kSamplesPerSum, [&](size_t begin, size_t end) {
      Eigen::MatrixXd columns(count + 1, end - begin);
      for (size_t at = begin; at < end; ++at) {
        auto column = columns.col(static_cast<int>(at - begin));
        for (int row = 0; row <= count; ++row) column[row] = samples[at][used[row]];
        const double residual = column[count] - column.head(count).dot(weights);
        column /= std::sqrt(kResidualFloor + std::abs(residual));
      }
      sums[begin / kSamplesPerSum].selfadjointView<Eigen::Lower>().rankUpdate(columns);
    });
    Eigen::MatrixXd total = kRidge * Eigen::MatrixXd::Identity(count + 1, count + 1);
    for (const Eigen::MatrixXd& sum : sums) total += sum;
    weights = total.topLeftCorner(count, count).ldlt().solve(total.row(count).head(count).transpose() + kRidge * guess);
  }
  used.pop_back();
  Eigen::VectorXd all = Eigen::VectorXd::Zero(kSymbol);
  all(used) = weights;
  return all;
}

/// Each weight takes on the rounding error of the one before, since an error in their sum would grow with the values.
LinearModel::Predictor roundedPredictor(const Eigen::VectorXd& weights, int phase) {
  constexpr double kOne = 1 << kLinearWeightBits;
  LinearModel::Predictor predictor;
  double carried = 0;
  for (size_t weight = 0; weight < kLinearWeights; ++weight) {
    if (!isReadInPhase(weight, phase)) continue;
    const double exact = kOne * weights[static_cast<int>(weight)] + (weight == kValueWeights ? 0 : carried);
    predictor.weights[weight] = static_cast<int16_t>(std::fmin(std::fmax(std::rint(exact), -INT16_MAX), INT16_MAX));
    carried = exact - predictor.weights[weight];
  }
  // With half of a quarter of a step, so that the kernel's shift rounds.
  predictor.offset =
      static_cast<int32_t>(kOne * (std::fmin(std::fmax(weights[kConstant], -kMaxSymbols), kMaxSymbols) + 0.125));
  return predictor;
}

}  // namespace

FittedLinearModel fitLinearModel(const BrickHead& head, std::span<const GuidedBrick> bricks, int component) {
  LinearModel model{.guided = component > 0 || bricks[0].guide.head != nullptr};
  const cpu::RowSettings settings(model, head.channels[component].code.alphabet);
  std::vector<std::vector<RowSpan>> spans(bricks.size());
  const auto sweepAt = [&](size_t brick) {
    return sweepOf(settings, head, *bricks[brick].symbols, spans[brick], component, bricks[brick].guide);
  };
  size_t voxels = 0;
  for (const GuidedBrick& brick : bricks) voxels += brick.symbols->cells[component].size();
  const size_t draws = std::min(voxels, std::clamp(voxels / kVoxelsPerDraw, kFewestDraws, kMostDraws));
  std::vector<PhaseSamples> drawn(bricks.size());
  parallelFor(bricks.size(), [&](size_t brick) {
    spans[brick] = spansOf(*bricks[brick].symbols);
    const RowSweep sweep = sweepAt(brick);
    drawSamples(sweep, head.lattice.cornerOf(head.bricks[brick].key), sweep.own.cells.size() * draws / voxels + 1,
                Random(0, brick), drawn[brick]);
  });
  parallelFor(kRowPhases, [&](size_t phase) {
    std::vector<LinearSample> samples;
    for (const PhaseSamples& own : drawn) samples.insert(samples.end(), own[phase].begin(), own[phase].end());
    model.predictors[phase] = roundedPredictor(robustWeights(samples, model.guided), static_cast<int>(phase));
  });

  // The counts are large, so there is one set for each thread, and not for each brick.
  std::vector<TokenCounts> counts(std::min<size_t>(threadCount(), bricks.size()));
  parallelFor(counts.size(), [&](size_t share) {
    for (size_t brick = share; brick < bricks.size(); brick += counts.size())
      countTokens(sweepAt(brick), counts[share]);
  });
  constexpr size_t kContextsPerTask = 512;
  parallelRuns(kCodedContexts, kContextsPerTask, [&](size_t begin, size_t end) {
    for (const TokenCounts& other : std::span(counts).subspan(1)) {
      for (size_t context = begin; context < end; ++context)
        std::ranges::transform(counts[0][context], other[context], counts[0][context].begin(), std::plus<>());
    }
  });
  const double bytes = chooseTables(counts[0], model);
  return {std::move(model), bytes};
}

}  // namespace skewfield
