#include "jobs/field_report.hpp"

#include "core/spline/spline_field.hpp"

namespace skewfield {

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

}  // namespace skewfield
