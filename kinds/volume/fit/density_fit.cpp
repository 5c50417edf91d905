// A fit lowers the sum of a loss and the terms' bits. Errors start cheap and grow dearer in stages until the limits
// are about met. Then the terms are rounded, and the prices are steered by what the file itself would give.
#include "kinds/volume/fit/density_fit.hpp"

#include "kinds/volume/fit/confine.hpp"
#include "kinds/volume/fit/density_reach.hpp"
#include "kinds/volume/fit/density_terms.hpp"
#include "kinds/volume/model/density_sampler.hpp"
#include "kinds/volume/model/spline_density.hpp"
#include "train/rate_search.hpp"

namespace skewfield {
namespace {

/// In voxels. A coarser lattice cannot follow a simulation's inflow, and a finer one swings more between the voxels.
constexpr float kDensitySpacing = 0.9F;
/// The top level has about this many vertices across the density, and lies within so many levels of the finest.
constexpr double kTopVertices = 8;
constexpr int kFewestLevelsUp = 2;  ///< A later frame needs some coarse levels to inherit.
constexpr int kMostLevelsUp = 8;    ///< Coarser splines would be wider than any grid.
/// The first prices suit a field with a term for this many samples.
constexpr double kFirstSamplesPerTerm = 300;
/// But with at least this many terms.
constexpr double kFewestFirstTerms = 100;
/// They aim at no more than this many decibels.
constexpr double kFirstDecibels = 40;

/// A field's size goes as its prices to about one over this power.
constexpr double kPricePerSize = 2.5;
/// While the field grows, its loads fall almost in proportion to the prices.
constexpr Steering kGrowing{.errorPower = 1.3, .sizePower = kPricePerSize, .most = 8};
/// Once it is rounded, it gives way less readily.
constexpr Steering kTrimming{.errorPower = 3.5, .sizePower = kPricePerSize, .most = 2.5};
/// A term takes about this many bytes.
constexpr double kTermBytes = 0.8;
/// Stages end once the prices change by less than this factor.
constexpr double kSettledChange = 1.6;
/// Within this factor, they take more sweeps.
constexpr double kNearChange = 4;
constexpr int kStageSweeps = 4;  ///< Few, since the prices will change much after it.
constexpr int kNearSweeps = 7;   ///< More, once the prices are about right.
constexpr int kMostStages = 12;  ///< Ends a fit whose prices never settle.
/// A fit can have stalled only if it is over this load.
constexpr double kStalledLoad = 1.5;
/// That is judged when errors have become at least this many times dearer.
constexpr double kDearEnough = 2.5;
/// It has stalled if that cut the load by less than the same factor to this power.
constexpr double kStalledPower = 0.2;
/// With fewer terms than one for this many samples, errors may only be too cheap yet to buy the next detail.
constexpr size_t kSamplesPerStalledTerm = 20;
/// Pruning aims this far inside the limits.
constexpr double kAimedLoad = 0.975;
/// It ends once the load is between this and 1, or is under 1 after the rounds below.
constexpr double kCloseLoad = 0.9;
constexpr int kTrimsWhenMet = 3;        ///< More rounds would save few bytes.
constexpr int kTrimsWhenMissed = 7;     ///< A field that still misses after these will not get there.
constexpr int kTrimsWhenTooLarge = 24;  ///< A file over its size is of no use, so this is generous.
/// Quantisation adds about this factor to the loads.
constexpr double kRoundingLoad = 1.12;
/// Its steps are chosen again once the prices have moved by this factor.
constexpr double kStepsLast = 6;
/// A frame inherits each level that leaves at most this share of the loss.
constexpr double kInheritedShare = 0.8;
/// But only if its peak is within this factor of the last frame's.
constexpr double kPeakDrift = 2;

int topLevelFor(const FilledVoxels& filled, const DensityLattice& lattice) {
  const double across = largest(filled.bounds().size()) / lattice.spacing;
  return kFinestSplineLevel -
         std::clamp(static_cast<int>(std::log2(across / kTopVertices + 1)), kFewestLevelsUp, kMostLevelsUp);
}

class DensityFit {
 public:
  /// `start` gives the lattice and the curve.
  DensityFit(const VoxelGrid& source, const FilledVoxels& filled, const GridLimits& limits, const Budget& budget,
             const DensityHead& start, const Backend& backend, const Monitor& monitor)
      : source_(source),
        filled_(filled),
        limits_(limits),
        budget_(budget),
        backend_(backend),
        monitor_(monitor),
        field_{start},
        samples_(source, filled, start.lattice, start.curve, limits.measures().look, true),
        inherited_(samples_.sumsOf({}, backend)),
        sums_(inherited_),
        meter_(meterFor(samples_.gridOf(sums_))),
        terms_(backend, topLevelFor(filled, start.lattice), limits.measures().look) {
    const auto samples = static_cast<double>(sums_.size());
    const double terms = std::max(kFewestFirstTerms, samples / kFirstSamplesPerTerm);
    const double rmse = std::min(limits.rmse, limits.worst / kWorstPerRmse) / start.curve.peak;
    prices_ = {terms * std::pow(10, std::min(limits.look, kFirstDecibels) / 10),
               terms / samples * std::min(1 / (rmse * rmse), std::pow(10, kFirstDecibels / 10))};
  }

  /// Starts from as many of its levels as help. It must have the same lattice and curve.
  void follow(const FittedDensity& previous) {
    previous_ = &previous.whole.splines;
    pricesIfMissed_ = prices_ = previous.prices;
    SplineField kept{std::vector<SplineLevel>(kSplineLevels)};
    double least = samples_.residuals(sums_, prices_).loss();
    for (int level = 0; level < kSplineLevels; ++level) {
      kept.levels[level] = unpackedLevel(previous_->levels[level]);
      if (level < kFinestSplineLevel - kFewestLevelsUp) continue;
      std::vector<float> sums = samples_.sumsOf(kept, backend_);
      const double loss = samples_.residuals(sums, prices_).loss();
      if (loss > kInheritedShare * least) break;
      least = loss;
      sums_ = inherited_ = std::move(sums);
      field_.inheritedLevels = level + 1;
    }
  }

  void grow() {
    double change = previous_ != &none_ ? 1 : kGrowing.most, before = HUGE_VAL;
    for (int stage = 0; stage < kMostStages; ++stage) {
      const double start = watch_.seconds();
      resample();
      const bool fromNothing = stage == 0 && field_.inheritedLevels == 0;
      const int sweeps = std::abs(std::log(change)) < std::log(kNearChange) ? kNearSweeps : kStageSweeps;
      for (int sweep = 0; sweep < sweeps && (sweep == 0 || mayGoOn(0)); ++sweep, ++steps_)
        terms_.relax(sweep, sweeps, fromNothing);
      publish();
      const DensityLoads loads = measure(samples_.gridOf(sums_));
      stageSeconds_ = watch_.seconds() - start;
      monitor_.progress("training", 0.7 * (1 - std::pow(0.7, stage + 1)));
      stalled_ = change >= kDearEnough && field_.splines.termCount() * kSamplesPerStalledTerm > sums_.size() &&
                 loads.worst() > std::max(kStalledLoad, before / std::pow(change, kStalledPower));
      if (stalled_ || !mayGoOn(2.5)) break;
      before = loads.worst();
      if (previous_ == &none_) pricesIfMissed_ = prices_;
      change = steer({loads.look * kRoundingLoad, loads.voxels * kRoundingLoad},
                     kTermBytes * static_cast<double>(field_.splines.termCount()), kGrowing);
      if (std::abs(std::log(change)) < std::log(kSettledChange) && !(fromNothing && sweeps == kStageSweeps)) break;
    }
  }

  FittedDensity trim() {
    BestSoFar<FittedDensity> best;
    double drift = HUGE_VAL;
    for (int round = 1;; ++round, ++steps_) {
      resample();
      const bool afresh = std::abs(std::log(drift)) > std::log(kStepsLast);
      terms_.round(afresh);
      publish();
      confine(field_, *previous_, filled_, terms_.finestStep());
      FittedDensity result{encodeDensityField(field_), wholeField(field_, *previous_), prices_};
      const DensityLoads loads = measure(
          DensitySampler({{1, std::make_shared<SplineDensity>(result.whole, source_.header.placement)}}, backend_)
              .bake(source_.header, {}, {}));
      const auto bytes = static_cast<double>(result.payload.size());
      const double load = loads.worst();
      const Standing standing{budget_.fullness(bytes), load, bytes};
      best.offer(std::move(result), standing);
      monitor_.progress("training", 1 - 0.3 * std::pow(0.6, round));

      const bool fits = best.standing.fits();
      const int rounds = best.standing.met() ? kTrimsWhenMet : fits ? kTrimsWhenMissed : kTrimsWhenTooLarge;
      // Nothing else is worth running over the time for, but a file that is too large is of no use.
      if (standing.landed(kCloseLoad) || round >= rounds ||
          (fits ? stalled_ || !mayGoOn(1) : field_.splines.termCount() == 0))
        break;
      // The error that has room to spare stays as dear as it is, since it may be helping the other.
      const auto loadToTrim = [&](double own) { return std::max(own / kAimedLoad, std::min(1.0, load / kAimedLoad)); };
      drift = (afresh ? 1 : drift) *
              steer({loadToTrim(loads.look), loadToTrim(loads.voxels)}, bytes / kAimedLoad, kTrimming);
    }
    FittedDensity kept = std::move(best.attempt.value());
    kept.steps = steps_ + 1;
    // Frames that all miss would otherwise make errors dearer and dearer.
    if (best.standing.load > 1 && pricesIfMissed_) kept.prices = *pricesIfMissed_;
    return kept;
  }

 private:
  ErrorMeter meterFor(const VoxelGrid& outline) const {
    return {source_, limits_.traits, {.look = limits_.measures().look, .typical = false}, &outline};
  }

  void resample() {
    const DensityResiduals residuals = samples_.residuals(sums_, prices_);
    terms_.setSamples(residuals.samples, residuals.usualWeight);
  }

  void publish() {
    const SplineField own = terms_.field();
    sums_ = samples_.sumsOf(own, backend_);
    std::ranges::transform(sums_, inherited_, sums_.begin(), std::plus());
    samples_.noteExcesses(sums_);
    field_.splines = {};
    for (size_t level = 0; level < own.levels.size(); ++level)
      field_.splines.levels[level] = packedLevel(own.levels[level].terms);
  }

  DensityLoads measure(const VoxelGrid& result) const { return loadsOf(meter_.measure(result), limits_); }

  /// Returns the change in the price of the error that is furthest from its limit.
  double steer(const DensityLoads& loads, double bytes, const Steering& steering) {
    const double room = budget_.room(bytes);
    prices_.look *= steering.factor(loads.look, room);
    prices_.voxels *= steering.factor(loads.voxels, room);
    if (std::isfinite(limits_.worst) && loads.voxels > 1 && room > 1) samples_.stiffenPast(sums_, limits_.worst);
    return steering.factor(loads.worst(), room);
  }

  /// If there is time for so many more stages.
  bool mayGoOn(double stages) const {
    return !monitor_.stopped() && budget_.spent(watch_.seconds() + stages * stageSeconds_, steps_ + 1) < 1;
  }

  Stopwatch watch_;
  const VoxelGrid& source_;
  const FilledVoxels& filled_;
  const GridLimits& limits_;
  const Budget& budget_;
  const Backend& backend_;
  const Monitor& monitor_;
  DensityField field_;
  DensitySamples samples_;
  std::vector<float> inherited_, sums_;  ///< at each sample
  ErrorMeter meter_;
  DensityTerms terms_;
  PackedSplines none_;
  const PackedSplines* previous_ = &none_;
  DensityPrices prices_;
  std::optional<DensityPrices> pricesIfMissed_;  ///< for the next frame
  double stageSeconds_ = 0;
  long steps_ = 0;
  bool stalled_ = false;
};

}  // namespace

FittedDensity fitDensity(const VoxelGrid& source, const GridLimits& limits, const Budget& budget,
                         const FittedDensity* previous, const Backend& backend, const Monitor& monitor) {
  const FilledVoxels filled(source);
  if (filled.cubes().empty() || filled.peak() == 0) return {encodeDensityField({})};
  const Vec3i centre = centreFor(filled.bounds(), source.header);
  const double peak = filled.peak();
  const bool follows = previous != nullptr && !previous->whole.bounds.empty() &&
                       isWithinReach(filled.bounds(), previous->whole.lattice.centre) &&
                       std::abs(std::log(peak / previous->whole.curve.peak)) < std::log(kPeakDrift);
  DensityHead start{{centre, kDensitySpacing}, {peak, kDensityPower}};
  if (follows) start = {previous->whole.lattice, previous->whole.curve};

  DensityFit fit(source, filled, limits, budget, start, backend, monitor);
  if (follows) fit.follow(*previous);
  fit.grow();
  return fit.trim();
}

}  // namespace skewfield
