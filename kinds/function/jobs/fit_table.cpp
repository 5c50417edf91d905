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

double psnrLimitOf(const Options& options) { return options[kPsnr].value_or(decibelsOfQuality(options)); }

}  // namespace

std::vector<Miss> missesOfColumns(const FunctionColumns& columns, std::span<const ColumnError> errors,
                                  const Options& options) {
  std::vector<Miss> misses;
  for (size_t index = 0; index < errors.size(); ++index) {
    const FunctionChannel& channel = columns.channels[index];
    if (const double psnr =
            std::min(channel.psnrAt(errors[index].rmse), channel.warpedPsnrAt(errors[index].warpedRmse));
        psnr < psnrLimitOf(options))
      misses.push_back(missOf(Limit::Psnr, psnrLimitOf(options), psnr, fmt::format("column '{}'", channel.name)));
    // Even the mean of a column with one tall peak has a high PSNR.
    if (channel.spread > 0 && errors[index].warpedRmse > kUnlearned * channel.spread) {
      misses.push_back(
          {"column",
           fmt::format(
               "column '{}' could not be predicted from the first {}: it may be a coordinate, if --dimensions is "
               "too low, or noise, or need more rows",
               channel.name, columns.axes.size())});
    }
  }
  return misses;
}

void fitTable(Job& job, const Path& input, ModelOutput& output, const Options& options) {
  if (!options[kDimensions])
    throw UsageError("a table needs --dimensions N: its first N columns are coordinates, and the rest are values");
  const int dims = *options[kDimensions];
  job.monitor().progress("reading", 0);
  const uint64_t sourceBytes = fileSize(input);
  TableRows rows = readTableRows(input, job.monitor());
  checkWidth(rows, dims);
  leaveOutFillValues(rows, dims, job.monitor());
  const SplitTable table = splitTable(rows.numbers, columnNames(rows, dims), dims, seedOf(options));
  noteConstantColumns(table.columns, job.monitor());
  job.monitor().throwIfStopped();

  const bool budgetAlone = budgetIsTarget(options);
  const FittedFunction fitted = fitFunction(table,
                                            {budgetAlone ? std::nullopt : std::optional(psnrLimitOf(options)),
                                             output.limits(), latticeOf(options), seedOf(options)},
                                            job.trainingBackend(), job.monitor());
  const std::string bytes = encodeFunctionFile(fitted.model);
  output.writer().addAll(bytes);
  job["steps"] = fitted.steps;

  const FunctionModel stored = readFunction(Container(bytes));
  reportFunction(job, stored);
  std::vector<double> heldOut;
  for (const size_t row : table.heldOutRows)
    std::copy_n(&rows.numbers[row * rows.width], rows.width, std::back_inserter(heldOut));
  const std::vector<ColumnError> errors = reportErrors(job, stored, heldOut, "on the rows held out");
  for (Miss& miss : missesOfColumns(stored.columns, errors, options)) {
    if (!miss.target) job.monitor().note(miss.message);
    if (!budgetAlone) job.miss(std::move(miss));
  }
  double psnr = HUGE_VAL;
  for (size_t index = 0; index < errors.size(); ++index)
    psnr = std::min(psnr, stored.columns.channels[index].psnrAt(errors[index].rmse));
  const bool limited = options.has(kTime) || options.has(kSteps) || options.has(kMaxSize);
  const bool tooRough = !job.misses().empty() && !limited && !fitted.interrupted;
  output.finish(
      {"a function", {.psnr = psnr}, sourceBytes * rows.rows() / (rows.rows() + rows.leftOut), fitted.interrupted});
  if (tooRough)
    job.say("The rows may be too few for its detail, or noisy, or depend on more than {} coordinates.", dims);
}

}  // namespace skewfield
