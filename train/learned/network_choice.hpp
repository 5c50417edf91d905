#pragma once
// Whether a channel is better off with a default network or with one of its own, whose weights cost bytes.

#include "train/fit_field.hpp"
#include "train/learned/network_training.hpp"

namespace skewfield {

/// What the training of one channel's network may spend, and where.
struct Tuner {
  std::optional<FieldBudget> budget;  ///< nothing if there is to be no training
  const Backend& backend;
  Monitor monitor;
  long& stepsTaken;

  /// Some of the budget, for the stretch of the progress between two shares.
  Tuner part(double from, double to) const {
    return {budget ? budget->part(to - from) : std::nullopt, backend, monitor.part(from, to), stepsTaken};
  }
};

/// A sample of a channel's bricks or tiles.
struct ChannelSample {
  std::vector<TrainingPlane> planes;
  double share = 1;  ///< of the channel's voxels, in these

  /// Of the whole channel.
  double bytes(const IntegerNetwork& symbols, bool topology = true) const {
    return estimateBytes(symbols, planes, topology) / share;
  }
};

size_t networkBytes(const IntegerNetwork& network);

IntegerNetwork chooseSymbolNetwork(const NetworkShape& shape, const ChannelSample& sample, const Tuner& tuner);
/// `bytes` is about what the channel's symbols will take. Nothing if no network would earn the time that it takes.
std::optional<IntegerNetwork> chooseCorrectionNetwork(const NetworkShape& shape, const ChannelSample& sample,
                                                      double bytes, const Tuner& tuner);

}  // namespace skewfield
