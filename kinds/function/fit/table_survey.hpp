#pragma once
// The survey of a table's columns. `numbers` has rows of `dims` coordinates and then values, all finite.

#include "core/measure/survey.hpp"

namespace skewfield {

/// For each column. Rows that are close in their coordinates count as neighbours.
std::vector<SampledSurvey> surveyColumns(std::span<const double> numbers, size_t width, size_t dims);

/// The cells that stand for "no data", as indices into `numbers`, in ascending order. They hold a customary code such
/// as -9999, or a sentinel that the neighbouring rows do not share.
std::vector<size_t> findFillValues(std::span<const double> numbers, size_t width, size_t dims);

}  // namespace skewfield
