#pragma once
// The parts of a report that every kind of field shares.

#include "jobs/job.hpp"

namespace skewfield {

void reportBounds(Job& job, const Box3d& bounds);
Json describeField(Job& job, const Field& field);
Json describeField(Job& job, const SplineField& field);

}  // namespace skewfield
