#include "core/rays/view_shader.hpp"

#include "core/field/initialise.hpp"

namespace skewfield {

ViewShader ViewShader::initial(uint64_t seed, const SeenDirections& seen) {
  constexpr float kFirstGain = 0.02F;
  Field network = Field::perceptron(kShaderInputs, {.width = 48, .hiddenLayers = 2, .outputs = kShaderOutputs});
  initialiseRandomly(network, seed);
  const Layer& last = network.layers().back();
  for (size_t at = last.weights; at < last.biases; ++at) network.parameters()[at] *= kFirstGain;
  // The harmonics past the first degree start unused. At random they would let the shader tell each photo apart, and
  // learn it by heart.
  constexpr int kFirstHigherHarmonic = kRadianceOutputs + 3;
  for (size_t at = 0; at < network.layers().front().biases; ++at) {
    if (at % kShaderInputs >= kFirstHigherHarmonic) network.parameters()[at] = 0;
  }
  return {std::move(network), seen};
}

}  // namespace skewfield
