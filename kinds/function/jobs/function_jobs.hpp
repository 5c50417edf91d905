#pragma once

#include "core/view/picture.hpp"
#include "jobs/model_output.hpp"
#include "kinds/function/jobs/function_report.hpp"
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

void fitTable(Job& job, const Path& input, ModelOutput& output, const Options& options);
/// Each column's RMS error against the PSNR that the options ask for, and against its spread.
std::vector<Miss> missesOfColumns(const FunctionColumns& columns, std::span<const ColumnError> errors,
                                  const Options& options);
/// Draws and reports the slice that the options ask for.
Picture drawSlice(Job& job, const FunctionModel& model, const Options& options);

}  // namespace skewfield
