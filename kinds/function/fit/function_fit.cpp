#include "kinds/function/fit/function_fit.hpp"

#include "kinds/function/fit/first_field.hpp"
#include "kinds/function/fit/round_field.hpp"
#include "kinds/function/fit/row_trainer.hpp"
#include "kinds/function/model/function_file.hpp"
#include "train/rate_search.hpp"

namespace skewfield {
namespace {

/// Successive halving starts with short rounds, since a small or noisy table is fitted best by them.
constexpr long kFirstRoundSteps = 100;
/// Each round trains the candidates that are left for this many times as long as the last.
constexpr long kRoundGrowth = 3;
/// Without a limit on the time or the steps, no round is longer.
constexpr long kLongestRound = 30000;
/// A candidate is dropped when it is this many decibels behind one with fewer levels.
constexpr double kBehind = 0.5;
/// One with fewer levels learns later, so it is credited with this many more gains like its last.
constexpr double kGainsToCome = 3;
/// A round that gains fewer decibels is in vain, and two of those end the fit.
constexpr double kLeastGain = 0.5;
/// Choosing among the candidates takes at most this share of the time or the steps.
constexpr double kSelectionShare = 0.3;
/// This share is kept for quantisation.
constexpr double kRoundingShare = 0.04;
/// Training goes this many decibels past the target, which leaves room for quantisation.
constexpr double kTrainedPast = 1;
/// Quantisation leaves this many to spare, since new points may do a little worse than those held out.
constexpr double kRoundedPast = 0.3;
/// Rounding may always add this share to the mean square.
constexpr double kRoundingLoss = 0.03;
constexpr size_t kRoundingRows = 2048;
constexpr int kMostRoundings = 40;
/// Four times the mean square saves one of a number's six bits or so.
constexpr Steering kRoundingSteering{.errorPower = 1, .sizePower = 6, .most = 16};
constexpr double kLeastCoarsening = 1.3;  ///< a smaller change may leave every step as it was

struct Entrant {
  Field field;
  HeldOutError error;
  double gain = 0;  ///< of its last round, in decibels

  double outlook() const { return error.meanPsnr + kGainsToCome * gain; }
};

class FunctionFit {
 public:
  FunctionFit(const SplitTable& table, std::optional<double> psnr, const FitSettings& settings, const Backend& backend,
              const Monitor& monitor)
      : table_(table),
        psnr_(psnr),
        budget_(settings.budget),
        backend_(backend),
        monitor_(monitor),
        plan_(planField(table, settings.lattice, budget_.maxBytes)),
        trainer_(table, backend) {
    const size_t most = plan_.detailLevels.size();
    for (const size_t levels : {size_t{0}, most / 2, most - std::min<size_t>(most, 1), most}) {
      if (!entrants_.empty() && entrants_.back().field.levels().size() == plan_.coordinateLevels.size() + levels)
        continue;
      Field field = firstField(plan_, levels, settings.seed);
      entrants_.push_back({field, trainer_.measure(field)});
    }
    best_ = entrants_[0];
    smallestBatch_ = trainer_.batchFor(best_->field);
  }

  FittedFunction run() {
    int inVain = 0;
    for (long steps = kFirstRoundSteps; inVain < 2 && !entrants_.empty() && !isMet(best_->error) &&
                                        spent() < 1 - 2 * kRoundingShare && !monitor_.stopped();
         steps *= kRoundGrowth) {
      if (!budget_.limitsTraining() && steps > kLongestRound) break;
      const double before = best_->error.meanPsnr;
      trainCandidates(steps);
      inVain = best_->error.meanPsnr < before + kLeastGain ? inVain + 1 : 0;
    }
    const bool interrupted = monitor_.stopped();
    FunctionModel model = rounded();
    monitor_.progress("training", 1);
    return {std::move(model), steps_, interrupted};
  }

 private:
  bool isMet(const HeldOutError& error) const { return error.worstPsnr >= (psnr_ ? *psnr_ + kTrainedPast : HUGE_VAL); }
  double spent() const { return budget_.spent(watch_.seconds(), steps_); }

  /// A round in which each field sees as many rows as the smallest does in `steps`.
  void trainCandidates(long steps) {
    const double left = 1 - kRoundingShare - spent();
    const double each = std::max(lastShare_ * kRoundGrowth, budget_.spent(0, steps));
    if (spent() + each * static_cast<double>(entrants_.size()) > kSelectionShare) keepLikeliest();
    // Short rounds waste a limited budget, unless they may stop at a target or before the rows are learned by heart.
    const bool pressOn = !psnr_ && entrants_[0].gain > kLeastGain && spent() > kSelectionShare / 4;
    const bool last =
        entrants_.size() == 1 && budget_.limitsTraining() && (pressOn || each * (1 + kRoundGrowth) > left);
    const double share = left / static_cast<double>(entrants_.size()), start = spent();
    for (Entrant& entrant : entrants_) {
      long own = last ? 0
                      : std::max(kFirstRoundSteps, steps * static_cast<long>(smallestBatch_) /
                                                       static_cast<long>(trainer_.batchFor(entrant.field)));
      if (budget_.steps > 0) own = std::min(last ? budget_.steps : own, budget_.steps - steps_);
      train(entrant, {own, share * budget_.seconds, plan_.coordinateLevels.size()}, last ? 1 : 1.0 / 16);
      if (isMet(entrant.error) || spent() >= 1) return;
    }
    lastShare_ = (spent() - start) / static_cast<double>(entrants_.size());
    // After the first round, no gain is known that was not from nothing.
    if (steps > kFirstRoundSteps) dropStragglers();
  }

  /// `progress` is its share of what is left of the bar.
  void train(Entrant& entrant, const TrainingRun& run, double progress) {
    const double shown = std::exchange(progress_, progress_ + (1 - progress_) * progress),
                 before = entrant.error.meanPsnr;
    steps_ += trainer_.train(entrant.field, run, monitor_.part(shown, progress_));
    entrant.error = trainer_.measure(entrant.field);
    entrant.gain = std::max(0.0, entrant.error.meanPsnr - before);
    if (entrant.error.meanPsnr > best_->error.meanPsnr || isMet(entrant.error)) best_ = entrant;
  }

  void dropStragglers() {
    double ofFewer = -HUGE_VAL;
    std::vector<Entrant> kept;
    for (Entrant& entrant : entrants_) {
      const bool behind =
          entrant.error.meanPsnr < ofFewer - kBehind || entrant.outlook() < best_->error.meanPsnr - kBehind;
      ofFewer = std::max(ofFewer, entrant.error.meanPsnr);
      if (!behind) kept.push_back(std::move(entrant));
    }
    // If all have fallen behind an earlier round, they are learning noise.
    entrants_ = std::move(kept);
  }

  void keepLikeliest() {
    // Before any round, the most levels are the safest bet for a short budget.
    Entrant likeliest = steps_ == 0 ? entrants_.back() : *std::ranges::max_element(entrants_, {}, &Entrant::outlook);
    entrants_.clear();
    entrants_.push_back(std::move(likeliest));
  }

  FunctionModel modelOf(const Field& field) const {
    FunctionModel model{table_.columns, table_.training.count + table_.heldOut.count, table_.heldOut.count, field};
    const HeldOutError error = trainer_.measure(field);
    for (size_t output = 0; output < error.rmse.size(); ++output)
      model.columns.channels[output].heldOutRmse = error.tableRmse[output];
    return model;
  }

  /// As coarsely as the target lets it, or as the size needs.
  FunctionModel rounded() const {
    const std::span points =
        std::span(table_.training.points).first(std::min(table_.training.count, kRoundingRows) * plan_.dims);
    std::vector<double> allowed;
    for (const FunctionChannel& channel : table_.columns.channels) {
      const double square = std::pow(best_->error.rmse[allowed.size()], 2);
      const double limit =
          psnr_ ? std::pow((channel.warped(channel.high) - channel.warped(channel.low)) / channel.spread, 2) *
                      std::pow(10, -(*psnr_ + kRoundedPast) / 10)
                : 0;
      allowed.push_back(channel.spread > 0 ? std::max(kRoundingLoss * square, limit - square) : HUGE_VAL);
    }
    const auto scaleAllowed = [&](double factor) {
      for (double& square : allowed) square *= factor;
    };
    const auto meets = [&](const Field& field) { return trainer_.measure(field).worstPsnr >= *psnr_; };
    const auto round = [&] { return roundedField(best_->field, points, allowed, backend_); };
    Field field = round();
    for (int tried = 0; tried < kMostRoundings && psnr_ && meets(best_->field) && !meets(field); ++tried) {
      scaleAllowed(0.25);
      field = round();
    }
    FunctionModel model = modelOf(field);
    for (int tried = 0; tried < kMostRoundings; ++tried) {
      const double fullness = budget_.fullness(static_cast<double>(encodeFunctionFile(model).size()));
      if (fullness <= 1) break;
      scaleAllowed(std::max(kLeastCoarsening, 1 / kRoundingSteering.factor(HUGE_VAL, 1 / fullness)));
      model = modelOf(round());
    }
    return model;
  }

  Stopwatch watch_;
  const SplitTable& table_;
  std::optional<double> psnr_;
  const Budget& budget_;
  const Backend& backend_;
  const Monitor& monitor_;
  FieldPlan plan_;
  RowTrainer trainer_;
  std::vector<Entrant> entrants_;  ///< from the fewest levels to the most
  std::optional<Entrant> best_;
  double lastShare_ = 0, progress_ = 0;
  size_t smallestBatch_ = 0;
  long steps_ = 0;
};

}  // namespace

FittedFunction fitFunction(const SplitTable& table, std::optional<double> psnr, const FitSettings& settings,
                           const Backend& backend, const Monitor& monitor) {
  return FunctionFit(table, psnr, settings, backend, monitor).run();
}

}  // namespace skewfield
