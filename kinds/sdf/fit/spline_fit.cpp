// A fit lowers the sum of a loss and the terms' bits. The surface starts soft and stiffens in stages, each of which
// brings in about one level. Then the stiffness is steered to the goal, first with free values and then with rounded.
#include "kinds/sdf/fit/spline_fit.hpp"

#include "codec/spline/spline_codec.hpp"
#include "core/spline/block_tree.hpp"
#include "kinds/sdf/fit/contact_samples.hpp"
#include "kinds/sdf/fit/pins.hpp"
#include "kinds/sdf/fit/space_samples.hpp"
#include "kinds/sdf/fit/surface_error.hpp"
#include "kinds/sdf/fit/surface_samples.hpp"
#include "train/rate_search.hpp"

namespace skewfield {
namespace {

/// The first stage's error, in unit lengths.
constexpr float kFirstError = 0.01F;
/// Each stage divides it by this.
constexpr float kErrorFall = 2;
/// A shape's terms go as the error to minus this power.
constexpr double kTermsPower = 0.75;
/// The surface's weight is this for each term, over the squared error.
constexpr double kStiffnessPerTerm = 1.8;
/// So it goes as the error to minus this power.
constexpr double kStiffnessPower = 2 + kTermsPower;
/// A stage expects at least this many terms.
constexpr double kFewestTerms = 200;
/// This is a file of about 2 MB, which takes 2 GB of memory to fit.
constexpr double kMostTerms = 2'000'000;
/// Leaves room for a stage to overshoot.
constexpr double kMostBlocks = 0.7 * kMaxSplineBlocks;
/// With fewer samples, terms fit the samples and not the surface.
constexpr double kStrataPerTerm = 3;
/// The bytes of a term, while the values are not rounded yet.
constexpr double kBytesPerTerm = 0.9;

/// The sweeps of coordinate descent in a stage on the way down.
constexpr int kGrowingSweeps = 4;
/// Those of the stage that reaches the goal.
constexpr int kArrivingSweeps = 4;
/// Those of each stage that corrects it.
constexpr int kSettlingSweeps = 3;
/// A stage's penalty starts nearly as L1, which lets terms trade places, and ends nearly as L0. This is its first
/// strength while the field grows. See TermRule.
constexpr float kGrowingShrinkage = 2;
/// Its first strength while the field settles.
constexpr float kSettlingShrinkage = 2.6F;
/// Its last strength.
constexpr float kLastShrinkage = 3.2F;
/// The knee at which it starts.
constexpr float kFirstKnee = 8;
/// The knee at which it ends.
constexpr float kLastKnee = 1.5F;
/// A coarse level with under this share of the busiest one's terms costs as much to sweep, and gains little. So many
/// of those join a stage's first sweep.
constexpr double kQuietShare = 0.3;
constexpr int kQuietLevelsSwept = 2;
/// The first stage can use the levels up to this one.
constexpr int kFirstTopLevel = 3;

/// Bounds the rounds of settling.
constexpr int kMostSettlings = 6;
/// Bounds the rounds of pruning.
constexpr int kMostTrims = 5;
/// Bounds the rounds of mending.
constexpr int kMostMendings = 6;
/// Mending also ends after this many rounds that gain nothing.
constexpr int kMendingsInVain = 2;
/// Settling goes on for as long as it cuts a fault to this share.
constexpr double kMendingGain = 0.97;
/// Mending stiffens as for an error of at most this ratio.
constexpr double kLargestFaultSteered = 1.15;
/// A smaller fault is one place, which pins can mend alone.
constexpr double kFragileFault = 1.15;
/// After this many trims, a field that meets the goal is not trimmed further.
constexpr int kTrimsToShrink = 3;
/// Before quantisation, the stiffness is right within this factor.
constexpr double kSettledWithin = 1.5;
/// After it, within this.
constexpr double kTrimmedWithin = 1.22;
/// The powers hold only so far from where they were measured.
constexpr Steering kStiffening{.errorPower = kStiffnessPower, .sizePower = kStiffnessPower / kTermsPower, .most = 4};
/// The sweeps of the first correction gain this much by themselves.
constexpr double kFirstCorrection = 0.8;
/// Aiming this much inside the goal, in stiffness, lets most rounds meet it.
constexpr double kAimInside = 1.05;
/// A change of stiffness is matched by the price of bits to minus this power.
constexpr double kPricePower = 1.5;
/// The price stays over this.
constexpr double kLowestPrice = 0.5;
/// And under this.
constexpr double kDearestPrice = 8;
/// A file is as large as its limit within this factor.
constexpr double kFullWithin = 1.04;
/// Where the mean is under this share of what is steered by, creases decide. Trimming would round them off first.
constexpr double kCreasedShare = 0.8;
constexpr size_t kSteeringPoints = 60000;
/// A stage takes at most about this many times as long as the last, and rounding as long again.
constexpr double kTimeGrowth = 2;

class SplineFit {
 public:
  SplineFit(const Shape& shape, const SurfaceLimits& limits, const FitSettings& settings, const Backend& backend,
            const Monitor& monitor)
      : backend_(backend),
        goal_(limits.mean),
        budget_(settings.budget),
        monitor_(monitor),
        goalError_(static_cast<float>(limits.mean) * shape.frame().diagonal()),
        descent_(backend),
        surface_(shape, goalError_, settings.seed),
        space_(shape, settings.seed),
        contact_(shape, settings.seed),
        pins_(shape, limits.worst, settings.seed),
        meter_(shape, kSteeringPoints, settings.seed + 1) {}

  FittedSplines run() {
    publish();
    grow();
    settle();
    round();
    SplineField field = mend();
    monitor_.progress("training", 1);
    return {std::move(field), steps_, interrupted_};
  }

 private:
  void grow() {
    const int stages =
        std::max(1, static_cast<int>(std::ceil(std::log(kFirstError / goalError_) / std::log(kErrorFall))));
    for (int left = stages; left >= 0 && (left == stages || mayGoOn()); --left) {
      const float wanted = goalError_ * std::pow(kErrorFall, static_cast<float>(left));
      const double room = left == stages ? 1e9 : std::pow(roomFor(kBytesPerTerm * terms()), 1 / kTermsPower);
      const float error = left == stages ? wanted : std::max(wanted, static_cast<float>(error_ / room));
      const double expected = std::max(kFewestTerms, terms() * std::pow(error_ / error, kTermsPower));
      error_ = error;
      stiffness_ = kStiffnessPerTerm * expected / (error * error);
      if (error > wanted) goalError_ = error;
      monitor_.progress("training", 0.5 * std::pow(0.5, left));
      relax(error == goalError_ ? kArrivingSweeps : kGrowingSweeps, kGrowingShrinkage);
      if (error > wanted) break;
    }
  }

  /// Ends with a stage whose stiffness is about right.
  void settle() {
    double fault = 0;
    for (int round = 0; round < kMostSettlings && mayGoOn(); ++round) {
      monitor_.progress("training", 0.85 - 0.2 * std::pow(0.5, round));
      const double ratio = missRatio(), bytes = kBytesPerTerm * terms(), before = fault;
      const bool settled = round > 0 && std::abs(std::log(changeFor(ratio, bytes))) < std::log(kSettledWithin);
      if (settled && fault <= 1) return;
      fault = pinFaults();
      if (settled && (fault <= 1 || fault > kMendingGain * before)) return;
      stiffen(changeFor(ratio, bytes) * (round == 0 && !fragile_ ? kFirstCorrection : 1));
      relax(kSettlingSweeps, kSettlingShrinkage);
    }
  }

  double pinFaults() {
    const double fault = pins_.addFor(*evaluator_, field_, error_);
    fragile_ = fragile_ || fault > kFragileFault;
    return fault;
  }

  /// Coarse to fine, so that each level makes up for the rounding of those before it.
  void round() {
    monitor_.progress("training", 0.85);
    for (int level = 0; level <= top_; ++level) {
      if (level < busy_) descent_.keep(level);
      if (level >= busy_) descent_.relax(level, kLastShrinkage, kLastKnee);
      descent_.round(level);
    }
    trim(busy_);
  }

  /// Steers the rounded field by the price of its bits, on the samples that it has.
  void trim(int first) {
    double price = 1;
    for (int round = 0; round < kMostTrims; ++round) {
      for (int level = first; level <= top_; ++level) descent_.round(level, static_cast<float>(price));
      publish();
      const SurfaceError error = measured();
      ratio_ = steeredError(error) / goal_;
      const bool hasCreases = error.mean < kCreasedShare * steeredError(error);
      bytes_ = budget_.maxBytes > 0 ? codedSize() : kBytesPerTerm * terms();
      const double change = changeFor(ratio_, bytes_);
      const bool fits = ratio_ <= 1 && roomFor(bytes_) >= 1,
                 full = roomFor(bytes_) >= 1 && roomFor(bytes_) < kFullWithin;
      if (full || (fits && (change > 1 / kTrimmedWithin || hasCreases || round >= kTrimsToShrink))) return;
      price = std::clamp(price / std::pow(change * (roomFor(bytes_) < 1 ? 1 / kAimInside : kAimInside), kPricePower),
                         kLowestPrice, kDearestPrice);
    }
  }

  /// Works on what the trim left wrong, and returns the best field that it came by.
  SplineField mend() {
    BestSoFar<SplineField> best;
    int bestRound = 0;
    for (int round = 0;; ++round) {
      monitor_.progress("training", 1 - 0.1 * std::pow(0.6, round));
      const double room = roomFor(bytes_), fault = pinFaults();
      const Standing standing{1 / room, std::max(1.0, ratio_) * std::max(1.0, fault), bytes_};
      if (best.offer(field_, standing)) bestRound = round;
      if (standing.met() || standing.landed(1 / kFullWithin)) break;
      // Nothing else is worth running over the time for, but a file that is too large is of no use.
      if (room >= 1 ? round >= std::min(kMostMendings, bestRound + kMendingsInVain) || !mayGoOn()
                    : round >= 2 * kMostMendings)
        break;
      stiffen(changeFor(std::max(ratio_, std::min(fault, kLargestFaultSteered)), bytes_));
      resample();
      const int first = room < 1 ? 0 : firstBusyLevel();
      top_ = std::min(kFinestSplineLevel, field_.finestLevel() + 1);
      for (int level = first; level <= top_; ++level) {
        descent_.widen(level);
        descent_.round(level);
      }
      trim(first);
    }
    return std::move(best.attempt.value());
  }

  void relax(int sweeps, float firstShrinkage) {
    const double start = watch_.seconds();
    resample();
    busy_ = firstBusyLevel();
    top_ = std::min(kFinestSplineLevel, std::max(kFirstTopLevel, field_.finestLevel() + 1));
    for (int sweep = 0; sweep < sweeps && (sweep == 0 || !isCutShort()); ++sweep) {
      const float done = static_cast<float>(sweep) / static_cast<float>(sweeps - 1);
      for (int level = sweep == 0 ? std::max(0, busy_ - kQuietLevelsSwept) : busy_; level <= top_; ++level) {
        if (sweep == 0) descent_.widen(level);
        descent_.relax(level, std::lerp(firstShrinkage, kLastShrinkage, done),
                       1 / std::lerp(1 / kFirstKnee, 1 / kLastKnee, done));
      }
      ++steps_;
    }
    publish();
    lastStageSeconds_ = watch_.seconds() - start;
  }

  double codedSize() const {
    ByteWriter writer;
    putSplineField(writer, field_);
    return static_cast<double>(writer.bytes().size());
  }

  void resample() {
    std::vector<WeightedResidual> samples =
        surface_.draw(*evaluator_, error_, stiffness_, static_cast<size_t>(kStrataPerTerm * terms()));
    space_.appendTo(samples, *evaluator_, goalError_, error_);
    contact_.appendTo(samples, *evaluator_, goalError_, error_);
    pins_.appendTo(samples, *evaluator_);
    descent_.setSamples(samples);
  }

  void publish() {
    field_ = descent_.field();
    evaluator_.reset();
    if (terms() > kMostBlocks / 2) blocks_ = static_cast<double>(BlockTree::blocksFor(field_));
    evaluator_ = backend_.splineEvaluator(field_);
  }

  void stiffen(double change) {
    stiffness_ *= change;
    // A size limit softens everything. Without one, the rest keeps to what the goal asks of it.
    if (budget_.maxBytes > 0)
      goalError_ = error_ = std::max(error_ * static_cast<float>(std::pow(change, -1 / kStiffnessPower)), wantedError_);
  }

  /// The factor on the stiffness that should just meet the goal, or else fill the size.
  double changeFor(double ratio, double bytes) const {
    return kStiffening.factor(fragile_ ? std::max(ratio, 1.0) : ratio, roomFor(bytes));
  }

  /// How many times larger the field may be.
  double roomFor(double bytes) const {
    return std::min({kMostTerms / (terms() + 1), kMostBlocks / blocks_, budget_.room(bytes)});
  }

  SurfaceError measured() const { return meter_.measure(distancesOf(*evaluator_)); }
  double missRatio() const { return steeredError(measured()) / goal_; }
  double terms() const { return static_cast<double>(field_.termCount()); }

  int firstBusyLevel() const {
    size_t most = 0;
    for (const SplineLevel& level : field_.levels) most = std::max(most, level.terms.size());
    int level = 0;
    while (static_cast<double>(field_.levels[level].terms.size()) < kQuietShare * static_cast<double>(most)) ++level;
    return level;
  }

  bool isCutShort() {
    interrupted_ = interrupted_ || monitor_.stopped();
    return interrupted_ || budget_.spent(0, steps_) >= 1;
  }

  bool mayGoOn() {
    return !isCutShort() && budget_.spent(watch_.seconds() + 2 * kTimeGrowth * lastStageSeconds_, 0) < 1;
  }

  const Backend& backend_;
  double goal_;
  const Budget& budget_;
  const Monitor& monitor_;
  Stopwatch watch_;
  /// In unit lengths: the mean error that is now thought reachable, the one asked for, and the present stage's.
  float goalError_, wantedError_ = goalError_, error_ = kFirstError;
  int busy_ = 0, top_ = 0;
  double ratio_ = 0, bytes_ = 0, blocks_ = 1;
  double stiffness_ = 0, lastStageSeconds_ = 0;
  SplineDescent descent_;
  SurfaceSamples surface_;
  SpaceSamples space_;
  ContactSamples contact_;
  Pins pins_;
  SurfaceErrorMeter meter_;
  SplineField field_;
  std::unique_ptr<Evaluator> evaluator_;
  long steps_ = 0;
  bool fragile_ = false;  ///< it has had a fault that the mean does not show, so error to spare is not traded for bytes
  bool interrupted_ = false;
};

}  // namespace

FittedSplines fitSplines(const Shape& shape, const SurfaceLimits& limits, const FitSettings& settings,
                         const Backend& backend, const Monitor& monitor) {
  return SplineFit(shape, limits, settings, backend, monitor).run();
}

}  // namespace skewfield
