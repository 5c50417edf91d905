#include "kinds/function/fit/function_fit.hpp"
#include "kinds/function/jobs/function_jobs.hpp"
#include "kinds/function/jobs/table_file.hpp"
#include "kinds/function/model/function_file.hpp"

namespace skewfield {
namespace {

void checkWidth(const TableRows& table, size_t dims) {
  if (table.width <= dims) {
    throw Error("it has {} columns, so --dimensions {} leaves none for values; the first N columns are the coordinates",
                table.width, dims);
  }
  if (table.width - dims > kMaxOutputs) {
    throw Error("it has {} columns, so --dimensions {} leaves {} for values, past the limit of {}{}", table.width, dims,
                table.width - dims, kMaxOutputs, table.rows() < table.width ? "; it may be transposed" : "");
  }
}

/// The header's, or x0, x1, ... and then value0, value1, ...
std::vector<std::string> columnNames(const TableRows& table, size_t dims) {
  std::vector<std::string> names = table.names;
  names.resize(table.width);
  for (size_t column = 0; column < names.size(); ++column) {
    if (!names[column].empty()) continue;
    names[column] = column < dims             ? fmt::format("x{}", column)
                    : table.width == dims + 1 ? "value"
                                              : fmt::format("value{}", column - dims);
  }
  return names;
}

void noteConstantColumns(const FunctionColumns& columns, const Monitor& monitor) {
  for (const FunctionAxis& axis : columns.axes) {
    if (axis.low == axis.high)
      monitor.note(fmt::format("coordinate '{}' is constant, at {:g}, so the function does not depend on it", axis.name,
                               axis.low));
  }
  for (const FunctionChannel& channel : columns.channels) {
    if (channel.low == channel.high)
      monitor.note(fmt::format("column '{}' is constant, at {:g}, and is kept exactly", channel.name, channel.low));
  }
}

}  // namespace

Result fitTable(Job& job, const Source& source, ModelOutput& output, const Options& options) {
  if (!options[kDimensions])
    throw UsageError("a table needs --dimensions N: its first N columns are coordinates, and the rest are values");
  const int dims = *options[kDimensions];
  job.monitor().progress("reading", 0);
  const uint64_t sourceBytes = source.bytes();
  TableRows rows = readTableRows(source, job.monitor());
  checkWidth(rows, dims);
  leaveOutFillValues(rows, dims, job.monitor());
  const SplitTable table = splitTable(rows.numbers, columnNames(rows, dims), dims, seedOf(options));
  noteConstantColumns(table.columns, job.monitor());
  job.monitor().throwIfStopped();

  const bool budgetAlone = budgetIsTarget(options);
  const FittedFunction fitted = fitFunction(table, budgetAlone ? std::nullopt : std::optional(psnrLimitOf(options)),
                                            output.settings(), job.trainingBackend(), job.monitor());
  const std::string bytes = encodeFunctionFile(fitted.model);
  output.addAll(bytes);

  const FunctionModel stored = readFunction(Container(bytes));
  std::vector<double> heldOut;
  for (const size_t row : table.heldOutRows)
    std::copy_n(&rows.numbers[row * rows.width], rows.width, std::back_inserter(heldOut));
  TableScores scores = scoreRows(stored, heldOut, job.backend());
  scores.rows.reset();
  for (Miss& miss : missesOfColumns(scores, dims, options)) {
    if (!miss.target) job.monitor().note(miss.message);
    if (!budgetAlone) job.miss(std::move(miss));
  }
  Result result{infoOf(stored), scores, Training{fitted.steps, fitted.interrupted},
                sourceBytes * rows.rows() / (rows.rows() + rows.leftOut)};
  const bool limited = options.has(kTime) || options.has(kSteps) || options.has(kMaxSize);
  if (!job.misses().empty() && !limited && !fitted.interrupted)
    result.remarks = {
        fmt::format("The rows may be too few for its detail, or noisy, or depend on more than {} coordinates.", dims)};
  return output.finish(std::move(result), "a function", {.psnr = scores.psnr});
}

}  // namespace skewfield
