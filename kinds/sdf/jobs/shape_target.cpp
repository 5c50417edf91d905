#include "kinds/sdf/jobs/shape_target.hpp"

#include "jobs/model_output.hpp"
#include "kinds/sdf/fit/contact_error.hpp"
#include "kinds/sdf/jobs/sdf_options.hpp"

namespace skewfield {
namespace {

constexpr double kErrorByQuality[] = {3e-4, kStandardError, 3e-5};
/// With only a size to aim at, a fit still stops here.
constexpr double kErrorWhenSizeAlone = 1e-5;
/// With only a bound on the worst error, the mean is this share of it. The bound then decides at creases and tips.
constexpr double kMeanPerMaxError = 0.2;

}  // namespace

std::optional<double> meanLimitOf(const Options& options) {
  if (!options[kError] && !options[kQuality] && (options[kMaxSize] || options[kMaxError])) return std::nullopt;
  return options[kError].value_or(kErrorByQuality[qualityIndex(options)]);
}

double meanGoalOf(const Options& options, const UnitFrame& frame) {
  const std::optional<double> bound = options[kMaxError];
  const double mean = meanLimitOf(options).value_or(bound ? kLoosestError : kErrorWhenSizeAlone);
  if (!bound) return mean;
  return std::clamp(kMeanPerMaxError * *bound / length(frame.bounds().size()), kTightestError, mean);
}

double heldGoalOf(const Options& options, const UnitFrame& frame) {
  return meanLimitOf(options) || options[kMaxError] ? meanGoalOf(options, frame) : 0;
}

std::vector<Miss> contactMissesOf(const ShapeScore& score, double goal) {
  const ContactError limits = contactLimits(goal);
  std::vector<Miss> misses;
  if (score.contactDistance > limits.distance)
    misses.push_back(missOf(Limit::ContactDistance, limits.distance, score.contactDistance));
  if (score.contactDegrees > limits.degrees)
    misses.push_back(missOf(Limit::ContactDegrees, limits.degrees, score.contactDegrees));
  return misses;
}

void judgeShape(Job& job, const SdfModel& model, const ShapeScore& score, double goal, const Options& options) {
  const std::optional<double> mean = meanLimitOf(options), bound = options[kMaxError];
  const std::string lost = lostPartOf(score, goal);
  if (budgetIsTarget(options)) {
    if (!lost.empty()) job.monitor().note("within its budget, it could not keep " + lost);
    return;
  }
  if (mean && score.mean > *mean) job.miss(missOf(Limit::MeanError, *mean, score.mean));
  if (bound && score.worst > *bound) job.miss(missOf(Limit::MaxError, *bound, score.worst));
  if (goal > 0 && model.isSmooth()) {
    for (const Miss& miss : contactMissesOf(score, goal)) job.miss(miss);
  }
  if (!lost.empty()) job.miss({"shape", "missed its target of keeping " + lost});
}

}  // namespace skewfield
