#pragma once
// The limits of a fit, and the parts of a report, that every kind of field shares.

#include "core/train/fit_field.hpp"
#include "kinds/common/jobs/job.hpp"

namespace skewfield {

/// The limits on size, steps and the time that is left.
Goal limitsOf(const Job& job, const Options& options);

void reportBounds(Job& job, const Box3d& bounds);
Json describeField(Job& job, const Field& field);
Json describeField(Job& job, const SplineField& field);
/// `missed` names the quality that was not reached, or is empty. `limits` are those that the user gave.
void reportOutcome(Job& job, const Goal& limits, size_t bytes, bool interrupted, const std::string& missed);

}  // namespace skewfield
