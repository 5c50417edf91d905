#include "train/fit_field.hpp"

#include "core/field/initialise.hpp"
#include "train/rate_search.hpp"
#include "train/session.hpp"

namespace skewfield {
namespace {

// Growing: train briefly, add a finer level, and repeat.
/// A stage only has to show where the field is still wrong. The first, which starts from nothing, gets twice this.
constexpr double kGrowthSteps = 200;
/// A level added to a barely trained field would cover everything and learn nothing.
constexpr long kMinGrowthSteps = 100;
/// The share of a limit that all of growth may take.
constexpr double kGrowthShare = 0.7;
/// The share of a step limit for each stage.
constexpr double kStageStepShare = 0.06;
/// The share of a time limit for each stage, times its number, since later stages have more to train.
constexpr double kStageTimeShare = 0.015;
/// While the field grows, the quantisation step goes by the present error over this, so as not to hold training back.
constexpr double kGrowthPrecision = 10;
/// Samples are placed for the present error over this.
constexpr double kGrowthFocus = 3;
/// A place gets finer vertices if its error is past the present one over this.
constexpr double kRefineAbove = 4;
/// Growth can stall only within this factor of the goal.
constexpr double kNearGoal = 2;

// A round of rate control first trains this many steps under the rate penalty.
constexpr double kSettleSteps = 400;
// It then quantises over this many, measures, and moves the precision.
constexpr double kFreezeSteps = 250;
constexpr double kSettleShare = 0.6;      ///< Of a round under a limit; about the share of its usual steps.
constexpr double kSettlePerFreeze = 1.5;  ///< That share, over the rest of the round.
constexpr double kSettleProgress = 0.55;  ///< Of what is left of the progress bar, for settling.
constexpr double kFreezeProgress = 0.6;   ///< Of what is then left, for freezing.
constexpr int kPlannedRounds = 3;         ///< Most fits have landed by then.
constexpr int kMaxRounds = 8;             ///< Ends a fit that never lands.
/// A round that changes the load by less than this factor was in vain.
constexpr double kInVain = 0.99;
/// That ends a fit, unless the load is under this and chance may yet meet the goal.
constexpr double kNearlyMet = 1.3;
/// A result this close under its limit is not worth another round.
constexpr double kCloseEnough = 0.93;
/// Error and size follow the precision less than in proportion, so a correction overshoots.
constexpr Steering kPrecisionSteering{.errorPower = 1.3, .sizePower = 1.3, .most = 2};

// Last resorts.
/// An unfinished field is rounded this much more finely than its error, so that rounding adds little.
constexpr double kUnfinishedPrecision = 4;
/// A field that is still too large is rounded more coarsely by this factor, up to so many times.
constexpr double kCoarsening = 1.3;
constexpr int kMaxCoarsenings = 40;

class Fit {
 public:
  Fit(Task& task, double error, const Budget& budget, const Backend& backend, const Monitor& monitor)
      : task_(task),
        goal_(error),
        budget_(budget),
        backend_(backend),
        monitor_(monitor),
        session_(task, backend, monitor),
        field_(task.initialField()) {}

  FittedField run() {
    grow();
    for (int round = 0; round < kMaxRounds && !monitor_.stopped(); ++round) {
      if (!refine(round)) break;
    }
    const bool interrupted = monitor_.stopped();
    if (!best_.attempt || (interrupted && best_.standing.load > 1))
      consider(field_, std::min(precision_, error_) / kUnfinishedPrecision);
    // Rounding alone can always shed bytes, at a high price in error.
    for (int tried = 0; !best_.standing.fits() && tried < kMaxCoarsenings; ++tried)
      consider(field_, precision_ *= kCoarsening);
    monitor_.progress("training", 1);
    return {best_.attempt.value(), session_.stepsTaken(), interrupted};
  }

 private:
  /// A phase of `steps`, or, under a limit, of that `share` of what is left.
  Phase phase(double steps, double share, double progress) {
    Phase result{.steps = static_cast<long>(steps), .precision = precision_, .progressFrom = progress_};
    result.progressTo = progress_ += (1 - progress_) * progress;
    if (budget_.steps > 0)
      result.steps = std::lround(share * static_cast<double>(budget_.steps - session_.stepsTaken()));
    if (budget_.seconds > 0) {
      const double seconds = std::max(1e-9, share * (budget_.seconds - watch_.seconds()));
      const double secondsPerStep = watch_.seconds() / static_cast<double>(session_.stepsTaken() + 1);
      if (budget_.steps == 0 || seconds < secondsPerStep * static_cast<double>(result.steps)) result.seconds = seconds;
    }
    return result;
  }

  double spent() const { return budget_.spent(watch_.seconds(), session_.stepsTaken()); }

  void grow() {
    error_ = 1;
    for (int stage = 0;; ++stage) {
      precision_ = std::max(goal_, error_ / kGrowthPrecision);
      Phase next =
          phase(kGrowthSteps * (stage == 0 ? 2 : 1),
                budget_.seconds > 0 ? kStageTimeShare * (stage + 2) : kStageStepShare, kStageTimeShare * (stage + 1));
      next.scale = error_;

      if (budget_.steps > 0)
        next.steps = std::max(next.steps, std::min(kMinGrowthSteps, (budget_.steps - session_.stepsTaken()) / 3));
      session_.focus(field_, std::max(goal_, error_ / kGrowthFocus));
      session_.run(field_, next);
      const double before = std::exchange(error_, session_.error(field_));
      const Tuning tuning = task_.tuning(field_);
      if (monitor_.stopped() || error_ < tuning.grownAt * goal_ || spent() >= kGrowthShare) break;
      // What is left near the goal is held up by the rate penalty, which the rounds will ease.
      if (error_ < kNearGoal * goal_ && error_ > tuning.stalledAbove * before) break;
      // The rate penalty can shed about a third of the bytes, and no more.
      if (budget_.maxBytes > 0 && task_.codedSize(session_.quantisedCopy(field_, error_)) > budget_.maxBytes * 3 / 2) {
        precision_ = error_;
        return;
      }
      const std::optional<Level> level =
          task_.finerLevel(field_, *backend_.evaluator(field_), std::max(goal_, error_ / kRefineAbove));
      if (!level) break;
      field_ = withLevel(field_, *level);
    }
    precision_ = std::max(goal_, error_ / 2);
  }

  /// Trains at the current precision, quantises a copy, and moves the precision. False if that was the last round.
  bool refine(int round) {
    if (round == 0) session_.focus(field_, precision_);
    const double share = 1.0 / std::max(1, kPlannedRounds - round);
    Phase settle = phase(kSettleSteps, kSettleShare * share, kSettleProgress * share);
    settle.scale = precision_;
    session_.run(field_, settle);
    Field rounded = field_;
    Phase freeze = phase(kFreezeSteps, share / (1 + kSettlePerFreeze * (1 - share)), kFreezeProgress * share);
    freeze.scale = precision_;
    freeze.quantise = true;
    session_.run(rounded, freeze);
    if (monitor_.stopped()) return false;

    const Standing result = consider(rounded, precision_);
    const double aim = (1 + kCloseEnough) / 2;
    precision_ /= kPrecisionSteering.factor(result.load / aim, aim / result.fullness);
    const bool planned = round + 1 < kPlannedRounds;
    const bool goesOn = budget_.limitsTraining()
                            ? planned && spent() < 1
                            : round == 0 || !(result.landed(kCloseEnough) || (best_.standing.met() && !planned));
    const bool inVain = result.load > 1 && result.fits() && round >= kPlannedRounds &&
                        result.load > kInVain * lastLoad_ && result.load < lastLoad_ / kInVain;
    lastLoad_ = result.load;
    if (!goesOn || (inVain && result.load > kNearlyMet)) return false;
    // What a file would hold shows where the next round must work.
    session_.focus(rounded, precision_);
    if (std::optional<Field> wider = task_.widened(field_)) field_ = std::move(*wider);
    return true;
  }

  Standing consider(const Field& field, double precision) {
    Field rounded = session_.quantisedCopy(field, precision);
    const auto bytes = static_cast<double>(task_.codedSize(rounded));
    const Standing standing{budget_.fullness(bytes), session_.error(rounded) / goal_, bytes};
    best_.offer(std::move(rounded), standing);
    return standing;
  }

  Task& task_;
  double goal_;
  const Budget& budget_;
  const Backend& backend_;
  const Monitor& monitor_;
  Stopwatch watch_;
  Session session_;
  Field field_;
  BestSoFar<Field> best_;
  double error_ = 0, precision_ = 0, progress_ = 0, lastLoad_ = 0;
};

}  // namespace

FittedField fitField(Task& task, double error, const Budget& budget, const Backend& backend, const Monitor& monitor) {
  return Fit(task, error, budget, backend, monitor).run();
}

}  // namespace skewfield
