#include "core/learned/integer_network.hpp"

#include <cstring>

#include "core/base/error.hpp"
#include "core/field/symbol_loss.hpp"

namespace skewfield {
namespace {

std::vector<int16_t> roundedWeights(const Field& trained) {
  std::vector<int16_t> weights;
  for (const float value : trained.values(0)) {
    if (!std::isfinite(value)) throw Error("training diverged; try another --seed");
    weights.push_back(static_cast<int16_t>(
        std::clamp<float>(std::rint(std::ldexp(value, kWeightBits)), -kMaxNetworkWeight, kMaxNetworkWeight)));
  }
  return weights;
}

}  // namespace

int NetworkShape::inputs() const {
  return 2 * static_cast<int>(ownStencil(role, flat()).inputPairs() +
                              std::ranges::count(guides, true) * guideStencil(role, flat()).inputPairs());
}

Field NetworkShape::perceptron() const {
  const bool symbols = role == NetworkRole::Symbols;
  return Field::perceptron(inputs(), {.width = family == NetworkFamily::VoxelsNarrow ? kNarrowNetwork : kWideNetwork,
                                      .hiddenLayers = symbols ? 2 : 1,
                                      .outputs = symbols ? kSymbolOutputs : 1});
}

IntegerNetwork::IntegerNetwork(const NetworkShape& shape, std::vector<int16_t> weights)
    : shape_(shape), weights_(std::move(weights)) {
  const Field outline = shape.perceptron();
  for (const Layer& layer : outline.layers()) {
    const int pairs = layer.inputs / 2, rows = (layer.outputs + kRowsAtOnce - 1) / kRowsAtOnce * kRowsAtOnce;
    InterleavedLayer interleaved{pairs, rows, std::vector<int32_t>(static_cast<size_t>(pairs) * rows),
                                 std::vector<int32_t>(rows)};
    for (int row = 0; row < layer.outputs; ++row) {
      interleaved.biases[row] = weights_.at(layer.biases + row) * (1 << kActivationBits);
      for (int pair = 0; pair < pairs; ++pair) {
        std::memcpy(&interleaved.weights[(row / kRowsAtOnce * pairs + pair) * kRowsAtOnce + row % kRowsAtOnce],
                    &weights_[layer.weights + row * layer.inputs + 2 * pair], sizeof(int32_t));
      }
    }
    layers_.push_back(std::move(interleaved));
  }
}

IntegerNetwork::IntegerNetwork(const NetworkShape& shape, const Field& trained)
    : IntegerNetwork(shape, roundedWeights(trained)) {}

Field IntegerNetwork::perceptron() const {
  Field field = shape_.perceptron();
  std::ranges::transform(weights_, field.values(0).begin(),
                         [](int16_t weight) { return std::ldexp(static_cast<float>(weight), -kWeightBits); });
  return field;
}

}  // namespace skewfield
