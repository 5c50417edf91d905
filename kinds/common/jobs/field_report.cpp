#include "kinds/common/jobs/field_report.hpp"

#include "core/spline/spline_field.hpp"

namespace skewfield {

Goal limitsOf(const Job& job, const Options& options) {
  const double seconds = options[kTime].value_or(0);
  // Slow reading still leaves half of the time for training.
  return {.maxBytes = options[kMaxSize].value_or(0),
          .seconds = std::max(seconds - job.seconds(), seconds / 2),
          .steps = options[kSteps].value_or(0)};
}

void reportBounds(Job& job, const Box3d& bounds) {
  job["bounds"] = {{"min", toJson(bounds.low)}, {"max", toJson(bounds.high)}};
  job.say("  bounds  ({:.7g}, {:.7g}, {:.7g}) to ({:.7g}, {:.7g}, {:.7g})", bounds.low.x, bounds.low.y, bounds.low.z,
          bounds.high.x, bounds.high.y, bounds.high.z);
}

Json describeField(Job& job, const Field& field) {
  size_t parameters = field.groups()[0].count;
  for (const Level& level : field.levels()) {
    parameters += level.index ? level.index->vertices().size() * level.features : level.parameterCount();
  }
  const char* lattice = field.lattice() == Lattice::Simplex ? "simplex" : "grid";
  job.say("  field   {} {} levels, {} hidden layers of {}, {} parameters", field.levels().size(), lattice,
          field.network().hiddenLayers, field.network().width, parameters);
  return {{"lattice", lattice}, {"basis", "linear"}, {"levels", field.levels().size()}, {"parameters", parameters}};
}

Json describeField(Job& job, const SplineField& field) {
  job.say("  field   {} simplex levels of smooth splines, {} parameters", field.levels.size(), field.termCount());
  return {
      {"lattice", "simplex"}, {"basis", "smooth"}, {"levels", field.levels.size()}, {"parameters", field.termCount()}};
}

void reportOutcome(Job& job, const Goal& limits, size_t bytes, bool interrupted, const std::string& missed) {
  const bool tooLarge = limits.maxBytes > 0 && bytes > limits.maxBytes;
  job["target_met"] = !tooLarge && missed.empty();
  job["interrupted"] = interrupted;
  if (interrupted) job.say("Interrupted: this is the best result so far.");
  if (tooLarge) job.say("Missed the target of {}: this is the smallest that it could make.", sizeText(limits.maxBytes));
  if (missed.empty()) return;
  const bool limited = limits.maxBytes > 0 || limits.seconds > 0 || limits.steps > 0;
  job.say("Missed the target of {}: this is the best that it reached{}.", missed,
          limited ? " within the limits given" : "");
}

}  // namespace skewfield
