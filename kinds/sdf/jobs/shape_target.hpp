#pragma once
// What the options ask of a distance field, and what a score misses of that.

#include "jobs/job.hpp"
#include "kinds/sdf/jobs/shape_score.hpp"

namespace skewfield {

/// Nothing if a size or a worst error takes its place.
std::optional<double> meanLimitOf(const Options& options);
/// The mean error that a fit aims at.
double meanGoalOf(const Options& options, const UnitFrame& frame);
/// That goal, or 0 if only a size is asked for.
double heldGoalOf(const Options& options, const UnitFrame& frame);

std::vector<Miss> contactMissesOf(const ShapeScore& score, double goal);
/// Gives the job what a model with this score misses of the options' bounds.
void judgeShape(Job& job, const SdfModel& model, const ShapeScore& score, double goal, const Options& options);

}  // namespace skewfield
