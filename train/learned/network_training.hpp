#pragma once
// Trains the learned coder's two networks on any Backend.

#include "codec/learned/channel_code.hpp"
#include "core/base/monitor.hpp"
#include "core/field/backend.hpp"

namespace skewfield {

/// One quantised brick or tile, with the right answers.
struct TrainingPlane {
  GuidedPlane planes;
  std::vector<uint32_t> coded;   ///< the cells that the symbol network codes
  std::vector<uint32_t> fitted;  ///< the cells that the correction network moves
  std::vector<uint16_t> places;  ///< for each of those, where in its step the true value lies
  bool topology = false;         ///< the coded cells include exact ones
};

struct NetworkTraining {
  static constexpr size_t kBatch = 1024;

  long steps = 0;
  double seconds = 0;  ///< if set, it ends after this long if it has not already
  float learningRate = 0;
  int weightStep = 2;  ///< weights change by whole multiples of this, in the units of an IntegerNetwork
  float penalty = 0;   ///< on each weight's change, as in a GroupUpdate
  uint64_t seed = 0;
};

/// Goes on from `start`, and adds the steps that it takes to `stepsTaken`. It ends early if the monitor asks.
IntegerNetwork trainNetwork(const IntegerNetwork& start, std::span<const TrainingPlane> planes,
                            const NetworkTraining& training, const Backend& backend, const Monitor& monitor,
                            long& stepsTaken);

/// What the planes' coded cells would take, from a sample that is the same for every network. Without `topology`, only
/// the symbols count.
double estimateBytes(const IntegerNetwork& network, std::span<const TrainingPlane> planes, bool topology = true);
/// The mean squared error that is left, in steps, from such a sample. The network may be null.
double estimateError(const IntegerNetwork* network, std::span<const TrainingPlane> planes);

}  // namespace skewfield
