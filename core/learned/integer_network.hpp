#pragma once

#include "core/field/field.hpp"
#include "core/learned/stencil.hpp"

namespace skewfield {

/// Inputs and hidden units count in 1/256.
constexpr int kActivationBits = 8;
/// Weights and biases count in 1/128.
constexpr int kWeightBits = 7;
/// Outputs count in 1/4096.
constexpr int kOutputBits = 12;
constexpr int kMaxNetworkWeight = 2047;  ///< Keeps each sum within 32 bits, whatever a file holds.
constexpr int kMaxActivation = 16383;    ///< Leaves a sum room for the widest layer.
constexpr int kWideNetwork = 32;         ///< Units in a hidden layer, for the smallest files.
constexpr int kNarrowNetwork = 16;       ///< Units in a hidden layer, for the fastest decoding.

/// A narrow network decodes faster, and a wide one makes a smaller file.
enum class NetworkFamily : uint8_t { Voxels, VoxelsNarrow, Pixels };

struct NetworkShape {
  NetworkRole role = NetworkRole::Symbols;
  NetworkFamily family = NetworkFamily::Voxels;
  std::array<bool, kGuides> guides{};

  bool flat() const { return family == NetworkFamily::Pixels; }
  int inputs() const;
  /// A perceptron of this shape, with no weights yet.
  Field perceptron() const;
};

/// A perceptron that runs in integers, so that it gives the same outputs on every machine.
class IntegerNetwork {
 public:
  /// Rows are padded with zeros to a multiple of this.
  static constexpr int kRowsAtOnce = 4;
  struct InterleavedLayer {
    int pairs, rows;
    std::vector<int32_t> weights;  ///< two to a number; for each kRowsAtOnce rows, each pair of inputs in turn
    std::vector<int32_t> biases;   ///< in the units of the sums
  };

  /// The weights are in the order of the perceptron's parameters.
  IntegerNetwork(const NetworkShape& shape, std::vector<int16_t> weights);
  /// Rounds a trained perceptron.
  IntegerNetwork(const NetworkShape& shape, const Field& trained);

  const NetworkShape& shape() const { return shape_; }
  const std::vector<int16_t>& weights() const { return weights_; }
  const std::vector<InterleavedLayer>& layers() const { return layers_; }
  /// To go on training from.
  Field perceptron() const;

 private:
  NetworkShape shape_;
  std::vector<int16_t> weights_;
  std::vector<InterleavedLayer> layers_;
};

}  // namespace skewfield
