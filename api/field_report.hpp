#pragma once
// The options and the parts of a report that every kind of field shares.

#include "api/job.hpp"
#include "core/train/fit_field.hpp"

namespace skewfield::api {

inline Lattice latticeOf(const FitOptions& options) {
  return options.lattice == LatticeKind::Grid ? Lattice::Grid : Lattice::Simplex;
}

/// The limits on size, steps and the time that is left.
Goal limitsOf(const Job& job, const FitOptions& options);

void reportBounds(Job& job, const Box3d& bounds);
Json describeField(Job& job, const Field& field);
/// `missed` names the quality that was not reached, or is empty.
void reportOutcome(Job& job, const FitOptions& options, size_t bytes, bool interrupted, const std::string& missed);

}  // namespace skewfield::api
