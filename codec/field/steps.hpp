#pragma once
// The scales and quantisation steps of a field, as both of its codecs hold them.

#include <cmath>

#include "core/file/bytes.hpp"

namespace skewfield {

constexpr float kLargestScale = 1 << 22;  ///< Past it, a float has too few bits for a cell's fraction.
constexpr float kLargestStep = 1e6F;      ///< No real field nears it, and it keeps sums finite.

inline int32_t wholeSteps(float value, float step) {
  const float steps = std::rint(value / step);
  if (!(std::abs(steps) < 0x1p30F)) throw Error("training diverged; try another --seed");
  return static_cast<int32_t>(steps);
}

inline float getPositive(ByteReader& reader, float limit) {
  const auto value = reader.get<float>();
  if (!(value > 0 && value <= limit)) throw Error("the file is damaged: a scale or step is out of range");
  return value;
}

}  // namespace skewfield
