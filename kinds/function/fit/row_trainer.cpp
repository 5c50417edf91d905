#include "kinds/function/fit/row_trainer.hpp"

#include <bit>

#include "train/batch_plan.hpp"

namespace skewfield {
namespace {

/// Small batches give the most steps.
constexpr size_t kFewestBatchRows = 512;
/// The largest batch.
constexpr size_t kMostBatchRows = 32768;
/// Updating every parameter is a fixed cost of a step, so a batch has a row for this many of them.
constexpr size_t kParametersPerRow = 512;
/// Adam's rate for the network.
constexpr float kNetworkLearningRate = 0.012F;
/// Its rate for the tables. The levels that hold the coordinates do not learn.
constexpr float kTableLearningRate = 0.01F;
/// A table's number has to earn a nat for each factor of e that it passes this by. That keeps tables from learning
/// noise.
constexpr float kPenaltyKnee = 0.02F;
/// The rate rises over this share of a run, while Adam's moments fill.
constexpr double kRisingShare = 0.03;
/// The loss is a square up to this many times the error so far, which keeps its slopes near 1 for half floats.
constexpr double kSquareWithin = 8;
/// Beyond single precision, and what an exact column counts as in a mean.
constexpr double kExactPsnr = 140;

}  // namespace

RowTrainer::RowTrainer(const SplitTable& table, const Backend& backend) : table_(table), backend_(backend) {
  const SampleLayout layout{static_cast<int>(table.columns.axes.size()),
                            static_cast<int>(table.columns.channels.size())};
  const UnitRows& rows = table.training;
  // The first rows come again at the end, so that a batch can start at any row.
  Samples samples(layout, rows.count + kMostBatchRows);
  for (size_t at = 0; at < samples.count(); ++at) {
    for (int axis = 0; axis < layout.dims; ++axis)
      samples.plane(axis)[at] = rows.points[at % rows.count * layout.dims + axis];
    for (int output = 0; output < layout.outputs; ++output)
      samples.plane(layout.target(output))[at] = rows.targets[at % rows.count * layout.outputs + output];
  }
  pool_ = backend.pool(layout, samples.count());
  pool_->write(0, samples);
}

size_t RowTrainer::batchFor(const Field& field) const {
  return std::min(table_.training.count, std::clamp(std::bit_floor(field.parameters().size() / kParametersPerRow),
                                                    kFewestBatchRows, kMostBatchRows));
}

long RowTrainer::train(Field& field, const TrainingRun& run, const Monitor& monitor) {
  const Stopwatch watch;
  const size_t rows = table_.training.count;
  const BatchPlan plan(backend_, batchFor(field), std::min(rows, kMostBatchRows));
  const size_t batch = plan.size;
  const double error = std::max(1e-5, std::ranges::max(measure(field).rmse)), tolerance = kSquareWithin * error;
  const auto penalty = static_cast<float>(error * error / tolerance / static_cast<double>(rows));
  const auto trainer = backend_.trainer(field, batch);
  std::vector<GroupUpdate> updates(field.groups().size());
  long step = 0;
  for (; !monitor.stopped(); ++step) {
    const double done =
        std::max(run.seconds > 0 ? watch.seconds() / run.seconds : 0,
                 run.steps > 0 ? (plan.stride * static_cast<double>(step) + 0.5) / static_cast<double>(run.steps) : 0);
    if (done >= 1) break;
    const auto rate = static_cast<float>(std::min(1.0, 0.01 + done / kRisingShare) * (1 - done));
    for (size_t group = 0; group < updates.size(); ++group) {
      updates[group] = group == 0                      ? GroupUpdate{kNetworkLearningRate * rate}
                       : group <= run.coordinateLevels ? GroupUpdate{0}
                                                       : GroupUpdate{kTableLearningRate * rate, kPenaltyKnee, penalty};
    }
    trainer->forwardBackward({pool_.get(), cursor_, batch, static_cast<float>(tolerance)});
    trainer->update(updates);
    cursor_ = (cursor_ + batch) % rows;
    monitor.progress("training", done);
  }
  trainer->downloadParameters(field.parameters());
  return step;
}

HeldOutError RowTrainer::measure(const Field& field) const {
  const UnitRows& rows = table_.heldOut;
  const std::vector<FunctionChannel>& channels = table_.columns.channels;
  std::vector<float> found(rows.targets.size());
  backend_.evaluator(field)->evaluate(rows.points, found, {});
  HeldOutError error{std::vector<double>(channels.size()), std::vector<double>(channels.size()), HUGE_VAL};
  for (size_t output = 0; output < channels.size(); ++output) {
    const FunctionChannel& channel = channels[output];
    const double unit = channel.high > channel.low ? channel.high - channel.low : 1;
    double squares = 0, tableSquares = 0;
    for (size_t at = output; at < found.size(); at += channels.size()) {
      squares += std::pow(found[at] - rows.targets[at], 2);
      tableSquares += std::pow((channel.valueOf(found[at]) - channel.valueOf(rows.targets[at])) / unit, 2);
    }
    const auto rootMean = [&](double sum) {
      return std::isfinite(sum) ? std::sqrt(sum / static_cast<double>(rows.count)) : 1e30;
    };
    error.rmse[output] = rootMean(squares);
    error.tableRmse[output] = unit * rootMean(tableSquares);
    const double psnr =
        std::min(channel.warpedPsnrAt(error.rmse[output] * channel.spread), channel.psnrAt(error.tableRmse[output]));
    error.worstPsnr = std::min(error.worstPsnr, psnr);
    error.meanPsnr += std::min(psnr, kExactPsnr) / static_cast<double>(channels.size());
  }
  return error;
}

}  // namespace skewfield
