#include "core/field/field.hpp"

#include <utility>

#include "core/base/error.hpp"
#include "core/base/parallel.hpp"
#include "core/field/optimiser.hpp"

namespace skewfield {
namespace {

constexpr size_t kGroupAlignment = 16;

size_t aligned(size_t offset) { return (offset + kGroupAlignment - 1) / kGroupAlignment * kGroupAlignment; }

void requireWithin(const char* what, int value, int low, int high) {
  if (value < low || value > high) throw Error("a field's {} must be {} to {}, not {}", what, low, high, value);
}

}  // namespace

Level Level::hashed(float scale, int features, int tableBits) {
  requireWithin("table bits", tableBits, 4, 26);
  return {.scale = scale, .features = features, .tableBits = tableBits};
}

Level Level::sparse(float scale, int features, const std::vector<Vertex>& vertices) {
  return {.scale = scale, .features = features, .index = std::make_shared<SparseIndex>(vertices)};
}

SlotFinder Level::finder() const {
  return index ? index->finder() : SlotFinder{1U << tableBits, static_cast<uint32_t>(32 - tableBits)};
}

Field::Field(Lattice lattice, int dims, std::vector<Level> levels, Network network)
    : lattice_(lattice), dims_(dims), levels_(std::move(levels)), network_(network) {
  requireWithin("dimensions", dims, kMinDims, kMaxDims);
  requireWithin("levels", static_cast<int>(levels_.size()), 1, kMaxLevels);
  for (const Level& level : levels_) {
    if (level.features != 1 && level.features != 2 && level.features != kMaxFeatures) {
      throw Error("a level must have 1, 2 or 4 features, not {}", level.features);
    }
    if (level.index) requireWithin("dimensions, with sparse levels,", dims, kMinDims, kMaxSparseDims);
  }

  requireWithin("features", firstFeature(levels_.size()), 1, kMaxWidth);
  layOut(firstFeature(levels_.size()));
}

Field::Field(int inputs, Network network) : lattice_(Lattice::Simplex), dims_(inputs), network_(network) {
  requireWithin("inputs", inputs, 1, kMaxInputs);
  // Together with its inputs, its units must fit in what a GPU holds for the largest field.
  requireWithin("hidden units", network.width * network.hiddenLayers, 1,
                (kMaxHiddenLayers + 1) * kMaxWidth - kMaxInputs);
  layOut(inputs);
}

void Field::layOut(int inputs) {
  const Network& network = network_;
  requireWithin("hidden layers", network.hiddenLayers, 1, kMaxHiddenLayers);
  requireWithin("width", network.width, kWidthMultiple, kMaxWidth);
  requireWithin("outputs", network.outputs, 1, kMaxOutputs);
  if (network.width % kWidthMultiple != 0) throw Error("a field's width must be a multiple of {}", kWidthMultiple);
  size_t end = 0;
  for (int layer = 0; layer <= network.hiddenLayers; ++layer) {
    const int outputs = layer < network.hiddenLayers ? network.width : network.outputs;
    layers_.push_back({inputs, outputs, end, end + static_cast<size_t>(inputs) * outputs});
    end = layers_.back().biases + outputs;
    inputs = outputs;
  }
  groups_.push_back({0, end});
  for (const Level& level : levels_) {
    groups_.push_back({aligned(end), level.parameterCount()});
    end = aligned(end) + level.parameterCount() + size_t{kSpareSlots} * level.features;
  }
  parallelResize(parameters_, aligned(end));
}

int Field::firstFeature(size_t level) const {
  int first = 0;
  for (size_t earlier = 0; earlier < level; ++earlier) first += levels_[earlier].features;
  return first;
}

void Field::quantise(size_t group, float step) {
  (group == 0 ? network_.step : levels_[group - 1].step) = step;
  for (float& value : values(group)) value = quantised(value, step);
}

}  // namespace skewfield
