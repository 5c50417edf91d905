#include "train/fit_field.hpp"

#include <algorithm>
#include <cmath>

#include "core/field/initialise.hpp"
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
/// Growth ends this far under the goal, which leaves room for quantisation.
constexpr double kGrownAt = 0.9;
/// It also ends within this factor of the goal, if it has stalled.
constexpr double kNearGoal = 2;
/// It has stalled if a stage left more than this share of the error.
constexpr double kStalled = 0.75;

// A round of rate control first trains this many steps under the rate penalty.
constexpr double kSettleSteps = 400;
// It then quantises over this many, measures, and moves the precision.
constexpr double kFreezeSteps = 250;
/// Under a limit a round is split in about the ratio of the steps above.
constexpr double kSettleShare = 0.6, kSettlePerFreeze = 1.5;
/// Of what is left of the progress bar.
constexpr double kSettleProgress = 0.55, kFreezeProgress = 0.6;
constexpr int kPlannedRounds = 3, kMaxRounds = 8;
/// A result this close under its limit is not worth another round.
constexpr double kCloseEnough = 0.93;
/// Error and size follow the precision less than in proportion, so a correction overshoots by this power.
constexpr double kCorrectionPower = 1.3;
/// It changes the precision by at most this factor.
constexpr double kMaxCorrection = 2;

// Last resorts.
/// An unfinished field is rounded this much more finely than its error, so that rounding adds little.
constexpr double kUnfinishedPrecision = 4;
/// A field that is still too large is rounded more coarsely by this factor, up to so many times.
constexpr double kCoarsening = 1.3;
constexpr int kMaxCoarsenings = 40;

struct Candidate {
  Field field;
  double error;
  size_t bytes;
};

class Fit {
 public:
  Fit(Task& task, const Backend& backend, const Goal& goal, const Monitor& monitor)
      : task_(task),
        backend_(backend),
        goal_(goal),
        monitor_(monitor),
        session_(task, backend, monitor),
        field_(task.initialField()) {}

  FittedField run() {
    grow();
    if (goal_.approximate) precision_ = goal_.error;
    session_.focus(field_, precision_);
    for (int round = 0; round < kMaxRounds && !monitor_.stopped(); ++round) {
      if (!refine(round)) break;
    }
    const bool interrupted = monitor_.stopped();
    if (!best_ || (interrupted && best_->error > goal_.error))
      consider(field_, std::min(precision_, error_) / kUnfinishedPrecision);
    // Rounding alone can always shed bytes, at a high price in error.
    for (int tried = 0; tooLarge(*best_) && tried < kMaxCoarsenings; ++tried)
      consider(field_, precision_ *= kCoarsening);
    monitor_.progress("training", 1);
    return {best_->field, session_.stepsTaken(), interrupted};
  }

 private:
  /// A phase of `steps`, or, under a limit, of that `share` of what is left.
  Phase phase(double steps, double share, double progress) {
    Phase result{.steps = static_cast<long>(steps), .precision = precision_, .progressFrom = progress_};
    result.progressTo = progress_ += (1 - progress_) * progress;
    if (goal_.steps > 0) result.steps = std::lround(share * static_cast<double>(goal_.steps - session_.stepsTaken()));
    if (goal_.seconds > 0) {
      const double seconds = std::max(1e-9, share * (goal_.seconds - watch_.seconds()));
      const double secondsPerStep = watch_.seconds() / static_cast<double>(session_.stepsTaken() + 1);
      if (goal_.steps == 0 || seconds < secondsPerStep * static_cast<double>(result.steps)) result.seconds = seconds;
    }
    return result;
  }

  bool limited() const { return goal_.steps > 0 || goal_.seconds > 0; }
  bool spent(double share) const {
    return (goal_.steps > 0 &&
            static_cast<double>(session_.stepsTaken()) >= share * static_cast<double>(goal_.steps)) ||
           (goal_.seconds > 0 && watch_.seconds() >= share * goal_.seconds);
  }

  void grow() {
    error_ = 1;
    for (int stage = 0;; ++stage) {
      precision_ = std::max(goal_.error, error_ / kGrowthPrecision);
      Phase next =
          phase(kGrowthSteps * (stage == 0 ? 2 : 1),
                goal_.seconds > 0 ? kStageTimeShare * (stage + 2) : kStageStepShare, kStageTimeShare * (stage + 1));
      next.scale = error_;

      if (goal_.steps > 0)
        next.steps = std::max(next.steps, std::min(kMinGrowthSteps, (goal_.steps - session_.stepsTaken()) / 3));
      session_.focus(field_, std::max(goal_.error, error_ / kGrowthFocus));
      session_.run(field_, next);
      const double before = std::exchange(error_, session_.error(field_));
      if (monitor_.stopped() || error_ < kGrownAt * goal_.error || spent(kGrowthShare)) break;
      // What is left near the goal is held up by the rate penalty, which the rounds will ease.
      if (error_ < kNearGoal * goal_.error && error_ > kStalled * before) break;
      // The rate penalty can shed about a third of the bytes, and no more.
      if (goal_.maxBytes > 0 && task_.codedSize(session_.quantisedCopy(field_, error_)) > goal_.maxBytes * 3 / 2) {
        precision_ = error_;
        return;
      }
      const std::optional<Level> level =
          task_.finerLevel(field_, *backend_.evaluator(field_), std::max(goal_.error, error_ / kRefineAbove));
      if (!level) break;
      field_ = withLevel(field_, *level);
    }
    precision_ = std::max(goal_.error, error_ / 2);
  }

  /// Trains at the current precision, quantises a copy, and moves the precision. False if that was the last round.
  bool refine(int round) {
    const double share = goal_.approximate ? 1 : 1.0 / std::max(1, kPlannedRounds - round);
    Phase settle = phase(kSettleSteps, kSettleShare * share, kSettleProgress * share);
    settle.scale = precision_;
    session_.run(field_, settle);
    Field rounded = field_;
    Phase freeze = phase(kFreezeSteps, share / (1 + kSettlePerFreeze * (1 - share)), kFreezeProgress * share);
    freeze.scale = precision_;
    freeze.quantise = true;
    session_.run(rounded, freeze);
    if (monitor_.stopped()) return false;

    const Candidate result = consider(rounded, precision_);
    if (goal_.approximate && best_->error > goal_.error) return false;
    const double errorLoad = result.error / goal_.error;
    const double sizeLoad =
        goal_.maxBytes > 0 ? static_cast<double>(result.bytes) / static_cast<double>(goal_.maxBytes) : 0;
    const double aim = (1 + kCloseEnough) / 2;
    precision_ *=
        std::clamp(std::max(std::pow(aim / errorLoad, kCorrectionPower), std::pow(sizeLoad / aim, kCorrectionPower)),
                   1 / kMaxCorrection, kMaxCorrection);
    const bool landed = sizeLoad <= 1 && (sizeLoad > kCloseEnough || (errorLoad <= 1 && errorLoad > kCloseEnough));
    if (limited()) return round + 1 < kPlannedRounds && !spent(1);
    const bool acceptable = !tooLarge(*best_) && best_->error <= goal_.error;
    return round == 0 || !(landed || (acceptable && round + 1 >= kPlannedRounds));
  }

  bool tooLarge(const Candidate& candidate) const { return goal_.maxBytes > 0 && candidate.bytes > goal_.maxBytes; }

  /// Keeps the smallest candidate that meets the goal; failing that the most exact that fits; failing that the
  /// smallest.
  Candidate consider(const Field& field, double precision) {
    Candidate candidate{session_.quantisedCopy(field, precision), 0, 0};
    candidate.error = session_.error(candidate.field);
    candidate.bytes = task_.codedSize(candidate.field);
    const auto rank = [this](const Candidate& c) {
      if (tooLarge(c)) return std::pair(2, static_cast<double>(c.bytes));
      return c.error <= goal_.error ? std::pair(0, static_cast<double>(c.bytes)) : std::pair(1, c.error);
    };
    if (!best_ || rank(candidate) < rank(*best_)) best_ = candidate;
    return candidate;
  }

  Task& task_;
  const Backend& backend_;
  const Goal& goal_;
  const Monitor& monitor_;
  Stopwatch watch_;
  Session session_;
  Field field_;
  std::optional<Candidate> best_;
  double error_ = 0, precision_ = 0, progress_ = 0;
};

}  // namespace

FittedField fitField(Task& task, const Backend& backend, const Goal& goal, const Monitor& monitor) {
  return Fit(task, backend, goal, monitor).run();
}

}  // namespace skewfield
