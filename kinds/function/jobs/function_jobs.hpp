#pragma once

#include "jobs/model_output.hpp"
#include "kinds/function/model/function_model.hpp"

namespace skewfield {

/// Any one word. It is checked once the model is known.
inline Parser<std::string> anyWord(const char* form) {
  return {form, {}, [](const std::string& word) { return word.empty() ? std::nullopt : std::optional(word); }};
}

inline const Option<int> kDimensions{"--dimensions", parse::integer("N", kMinDims, kMaxDims),
                                     "How many of the table's columns, from the first, are coordinates"};
inline const Option<std::string> kSlice{"--slice", anyWord("x,y,0.5"),
                                        "For each axis: x for across, y for up, or the value to hold it at (default: "
                                        "the first two, and the middle of the rest)"};
inline const Option<std::string> kChannel{"--channel", anyWord("NAME"),
                                          "The column of values to draw (default: the first)"};

inline double psnrLimitOf(const Options& options) { return options[kPsnr].value_or(decibelsOfQuality(options)); }

Result fitTable(Job& job, const Source& source, ModelOutput& output, const Options& options);
FunctionInfo infoOf(const FunctionModel& model);
/// Measures the model on rows of its coordinates and then its values.
TableScores scoreRows(const FunctionModel& model, std::span<const double> rows, const Backend& backend);
/// Each column's RMS error against the PSNR that the options ask for, and against its spread.
std::vector<Miss> missesOfColumns(const TableScores& scores, size_t dims, const Options& options);
/// Draws the slice that the options ask for.
Result drawSlice(Job& job, const FunctionModel& model, const Path& output, const Options& options);

}  // namespace skewfield
