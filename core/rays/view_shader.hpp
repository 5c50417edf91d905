#pragma once

#include "core/field/field.hpp"
#include "core/rays/shading.hpp"

namespace skewfield {

struct ViewShader {
  Field network;  ///< a perceptron from kShaderInputs to kShaderOutputs
  SeenDirections seen;

  /// Random, and adding almost nothing.
  static ViewShader initial(uint64_t seed, const SeenDirections& seen = {});
};

}  // namespace skewfield
