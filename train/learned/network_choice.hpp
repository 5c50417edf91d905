#pragma once
// Whether a channel is better off with a default network or with one of its own, whose weights cost bytes.

#include "train/budget.hpp"
#include "train/learned/network_training.hpp"

namespace skewfield {

/// What the training of one channel's network may spend, and where.
struct Tuner {
  FitSettings settings;
  const Backend& backend;
  Monitor monitor;
  long& stepsTaken;
  bool trains = true;  ///< false once its share comes to no step at all

  /// Some of the budget, for the stretch of the progress between two shares.
  Tuner part(double from, double to) const {
    const long steps = settings.budget.steps;
    return {{settings.budget.part(to - from, {}), settings.lattice, settings.seed},
            backend,
            monitor.part(from, to),
            stepsTaken,
            trains && to > from && (steps == 0 || static_cast<double>(steps) * (to - from) >= 1)};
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
