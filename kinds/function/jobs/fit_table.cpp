#include "kinds/common/jobs/field_report.hpp"
#include "kinds/function/fit/function_fit.hpp"
#include "kinds/function/jobs/function_jobs.hpp"
#include "kinds/function/jobs/function_report.hpp"
#include "kinds/function/jobs/table_file.hpp"
#include "kinds/function/model/function_file.hpp"

namespace skewfield {
namespace {

/// A column whose error is still this share of its spread has not been learned at all.
constexpr double kUnlearned = 0.9;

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

/// Returns the first target missed, or nothing.
std::string judge(const FunctionColumns& columns, std::span<const double> rmses, std::optional<double> psnr,
                  const Monitor& monitor) {
  std::string missed;
  for (size_t index = 0; index < rmses.size(); ++index) {
    const FunctionChannel& channel = columns.channels[index];
    // Even the mean of a column with one tall peak has a high PSNR.
    const bool unlearned = channel.spread > 0 && rmses[index] > kUnlearned * channel.spread;
    if (unlearned) {
      monitor.note(fmt::format(
          "column '{}' could not be predicted from the first {}: it may be a coordinate, if --dimensions is "
          "too low, or noise, or need more rows",
          channel.name, columns.axes.size()));
    }
    if (missed.empty() && (unlearned || (psnr && channel.psnrAt(rmses[index]) < *psnr)))
      missed = fmt::format("the error for column '{}'", channel.name);
  }
  return missed;
}

}  // namespace

void fitTable(Job& job, const Path& input, const Path& output, const Options& options) {
  if (!options[kDimensions])
    throw UsageError("a table needs --dimensions N: its first N columns are coordinates, and the rest are values");
  const int dims = *options[kDimensions];
  job.monitor().progress("reading", 0);
  const TableRows rows = readTableRows(input, job.monitor());
  checkWidth(rows, dims);
  const SplitTable table = splitTable(rows.numbers, columnNames(rows, dims), dims, seedOf(options));
  noteConstantColumns(table.columns, job.monitor());
  job.monitor().throwIfStopped();

  const Goal limits = limitsOf(job, options);
  const bool named = options.has(kPsnr) || options.has(kQuality),
             limited = limits.seconds > 0 || limits.steps > 0 || limits.maxBytes > 0;
  const std::optional<double> target = options[kPsnr].value_or(decibelsOfQuality(options));
  const FittedFunction fitted =
      fitFunction(table, {named || !limited ? target : std::nullopt, limits, latticeOf(options), seedOf(options)},
                  job.trainingBackend(), job.monitor());
  const std::string bytes = encodeFunctionFile(fitted.model);
  writeFile(output, bytes);
  job.wrote(output, "a function");
  job.compareSizes(output, input);
  job["steps"] = fitted.steps;

  const FunctionModel stored = decodeFunction(Container(bytes).readOnly(kFunctionChunk));
  reportFunction(job, stored);
  std::vector<double> heldOut;
  for (const size_t row : table.heldOutRows)
    std::copy_n(&rows.numbers[row * rows.width], rows.width, std::back_inserter(heldOut));
  const std::vector<double> rmses = reportErrors(job, stored, heldOut, "on the rows held out");
  const std::string missed =
      judge(stored.columns, rmses, named || limits.maxBytes == 0 ? target : std::nullopt, job.monitor());
  reportOutcome(job, limits, bytes.size(), fitted.interrupted, missed);
  if (!missed.empty() && !limited && !fitted.interrupted)
    job.say("The rows may be too few for its detail, or noisy, or depend on more than {} coordinates.", dims);
}

}  // namespace skewfield
