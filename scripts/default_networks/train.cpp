// Trains the default networks on the samples of make_samples.py, from standard input, and prints default_weights.inc.
#include <fmt/ranges.h>

#include <iostream>

#include "core/field/initialise.hpp"
#include "cpu/backend.hpp"
#include "train/learned/network_training.hpp"

namespace skewfield {
namespace {

// As in make_samples.py.
constexpr int kContinuous = 1, kTopology = 2, kHasGuide = 4, kIsBand = 16;
/// Each network sees about a hundred million samples.
constexpr long kSymbolSteps = 90000, kCorrectionSteps = 25000;
constexpr float kLearningRate = 5e-3F;
/// Where make_samples.py puts zero in a signed channel.
constexpr int kSignedZero = 1000;

std::vector<float> readArray(const Vec3i& size) {
  std::vector<float> values(static_cast<size_t>(size.x) * size.y * size.z);
  std::cin.read(reinterpret_cast<char*>(values.data()), static_cast<std::streamsize>(values.size() * sizeof(float)));
  for (float& value : values) value = std::min(value, kMaxSymbols - 1.0F);
  return values;
}

/// Calls `use(cell, value)` on a new plane of these values.
template <typename Use>
SymbolPlane planeOf(const Vec3i& size, const std::vector<float>& values, int flags, int lowest, Use use) {
  const int symbols = std::max(1, static_cast<int>(std::ranges::max(values)) + 1 - lowest);
  // A level set has its inactive outside above the band, and its inside below.
  const bool band = (flags & kIsBand) != 0;
  const int zero = band ? symbols / 2 : lowest > 0 ? std::clamp(kSignedZero - lowest, 0, symbols - 1) : 0;
  SymbolPlane plane(size, {symbols, zero, {band ? symbols : -1, -1}, (flags & kContinuous) != 0});
  size_t at = 0;
  for (int x = 0; x < size.x; ++x) {
    for (int y = 0; y < size.y; ++y) {
      for (int z = 0; z < size.z; ++z, ++at) {
        const uint32_t cell = plane.indexOf({x, y, z});
        plane.cells()[cell] = values[at] < 0 ? plane.alphabet.exactCell(values[at] == -1 ? 0 : 1)
                                             : cellOf(std::max(0, static_cast<int>(values[at]) - lowest));
        use(cell, values[at]);
      }
    }
  }
  return plane;
}

int lowestOf(const std::vector<float>& values, int flags) {
  float lowest = (flags & kContinuous) != 0 ? 0 : kMaxSymbols;
  for (const float value : values) lowest = value >= 0 ? std::min(lowest, value) : lowest;
  return static_cast<int>(lowest);
}

TrainingPlane readSample(const Vec3i& size, int flags) {
  const std::vector<float> values = readArray(size);
  const int lowest = lowestOf(values, flags);
  std::vector<uint32_t> coded, fitted;
  std::vector<uint16_t> places;
  SymbolPlane own = planeOf(size, values, flags, lowest, [&](uint32_t cell, float value) {
    coded.push_back(cell);
    if (value < 0) return;
    fitted.push_back(cell);
    places.push_back(static_cast<uint16_t>((value - std::floor(value)) * (kPlacesPerStep - 1)));
  });
  TrainingPlane sample{{std::move(own)}, coded, fitted, places, (flags & kTopology) != 0};
  for (int guide = 0; guide < kGuides; ++guide) {
    if ((flags & kHasGuide << guide) == 0) continue;
    const std::vector<float> other = readArray(size);
    const bool previous = guide == 1 && size.x > 1;
    sample.planes.guides[guide] =
        planeOf(size, other, flags, previous ? lowest : lowestOf(other, flags), [](uint32_t, float) {});
    sample.planes.guides[guide]->comparable = previous;
  }
  return sample;
}

void run() {
  std::array<std::vector<TrainingPlane>, 2> samples;
  for (std::array<int32_t, 4> head{}; std::cin.read(reinterpret_cast<char*>(head.data()), sizeof head);)
    samples[head[0] == 1 ? 1 : 0].push_back(readSample({head[0], head[1], head[2]}, head[3]));
  fmt::print(
      "// Written by scripts/default_networks/run.sh. These weights are part of format 2, and must never change.\n");
  for (const NetworkFamily family : {NetworkFamily::Voxels, NetworkFamily::VoxelsNarrow, NetworkFamily::Pixels}) {
    for (const NetworkRole role : {NetworkRole::Symbols, NetworkRole::Correction}) {
      const NetworkShape shape{role, family, {true, true}};
      const std::vector<TrainingPlane>& planes = samples[shape.flat() ? 1 : 0];
      Field start = shape.perceptron();
      initialiseRandomly(start, 1);
      for (float& weight : start.parameters()) weight /= 2;
      long steps = 0;
      const NetworkTraining training{.steps = role == NetworkRole::Symbols ? kSymbolSteps : kCorrectionSteps,
                                     .learningRate = kLearningRate};
      const IntegerNetwork network = trainNetwork({shape, start}, planes, training, *cpu::makeBackend(), {}, steps);
      fmt::print(stderr, "{:.4g}\n",
                 role == NetworkRole::Symbols ? estimateBytes(network, planes) : estimateError(&network, planes));
      constexpr size_t kPerLine = 28;
      for (std::span rest = network.weights(); !rest.empty(); rest = rest.subspan(std::min(kPerLine, rest.size())))
        fmt::print("{},\n", fmt::join(rest.first(std::min(kPerLine, rest.size())), ","));
    }
  }
}

}  // namespace
}  // namespace skewfield

int main() { skewfield::run(); }
