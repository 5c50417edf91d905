#include "core/field/initialise.hpp"

#include <algorithm>
#include <cmath>

#include "core/base/parallel_sort.hpp"
#include "core/base/random.hpp"

namespace skewfield {
namespace {

constexpr size_t kVerticesPerTask = 8192;

float& weightAt(Field& field, const Layer& layer, int output, int input) {
  return field.parameters()[layer.weights + static_cast<size_t>(output) * layer.inputs + input];
}

void randomiseLayer(Field& field, const Layer& layer, float gain, Random& random) {
  const float limit = gain * std::sqrt(6.0F / static_cast<float>(layer.inputs));
  for (size_t at = layer.weights; at < layer.biases; ++at) field.parameters()[at] = random.uniform(-limit, limit);
}

std::span<const float> featuresAt(const Field& field, size_t level, const Vertex& vertex) {
  const size_t features = field.levels()[level].features;
  // An absent vertex finds a spare slot, past the level's values.
  return field.parameters().subspan(field.tableOffset(level) + field.levels()[level].finder()(keyOf(vertex)) * features,
                                    features);
}

}  // namespace

/// Table entries start near zero, as in instant-ngp, and only differ enough to break the symmetry.
constexpr float kTableNoise = 1e-4F;
constexpr float kSumHiddenGain = 0.5F;   ///< Small, so that the other units add little to a network's first sum.
constexpr float kSumOutputGain = 0.02F;  ///< Smaller still, since it acts on the output directly.

void initialiseRandomly(Field& field, uint64_t seed) {
  Random random(seed);
  for (const Layer& layer : field.layers()) randomiseLayer(field, layer, 1, random);
  for (size_t group = 1; group < field.groups().size(); ++group) {
    for (float& value : field.values(group)) value = random.uniform(-kTableNoise, kTableNoise);
  }
}

void initialiseAsSum(Field& field, uint64_t seed) {
  Random random(seed);
  const std::vector<Layer>& layers = field.layers();
  for (const Layer& layer : layers)
    randomiseLayer(field, layer, &layer == &layers.back() ? kSumOutputGain : kSumHiddenGain, random);
  // Two units carry each sum through the ReLUs, as max(s + 1, 0) and max(-s - 1, 0). Were their seam at zero,
  // training would open it into a flat band that scores well on a surface and passes no gradient.
  for (int unit = 0; unit < 2 * field.outputs(); ++unit) {
    const int output = unit / 2;
    const float sign = unit % 2 == 0 ? 1.0F : -1.0F;
    for (size_t index = 0; index + 1 < layers.size(); ++index) {
      for (int input = 0; input < layers[index].inputs; ++input) {
        weightAt(field, layers[index], unit, input) = index > 0 && input == unit ? 1.0F : 0.0F;
      }
    }
    for (size_t level = 0; level < field.levels().size(); ++level) {
      weightAt(field, layers[0], unit, field.firstFeature(level) + output) = sign;
    }
    weightAt(field, layers.back(), output, unit) = sign;
    field.parameters()[layers.front().biases + unit] = sign;
    field.parameters()[layers.back().biases + output] = -1;
  }
}

Field withLevel(const Field& field, const Level& level) {
  std::vector<Level> levels = field.levels();
  levels.push_back(level);
  Field grown(field.lattice(), field.dims(), levels, field.network());
  for (size_t group = 1; group < field.groups().size(); ++group)
    std::ranges::copy(field.values(group), grown.values(group).begin());

  const Layer &before = field.layers()[0], &after = grown.layers()[0];
  const int finestFeatures = field.levels().back().features;
  for (int unit = 0; unit < after.outputs; ++unit) {
    const float* row = &field.parameters()[before.weights + static_cast<size_t>(unit) * before.inputs];
    std::copy_n(row, before.inputs, &weightAt(grown, after, unit, 0));
    std::copy_n(row + before.inputs - finestFeatures, std::min(finestFeatures, level.features),
                &weightAt(grown, after, unit, before.inputs));
  }
  std::ranges::copy(field.values(0).subspan(before.biases), &grown.parameters()[after.biases]);
  return grown;
}

Field withoutZeros(const Field& field) {
  std::vector<Level> levels = field.levels();
  parallelFor(levels.size(), [&](size_t level) {
    if (!levels[level].index) return;
    std::vector<Vertex> kept = parallelFilter<Vertex>(levels[level].index->vertices(), [&](const Vertex& vertex) {
      return std::ranges::any_of(featuresAt(field, level, vertex), [](float value) { return value != 0; });
    });
    if (kept.empty()) kept.push_back(levels[level].index->vertices().front());
    levels[level].index = std::make_shared<SparseIndex>(kept);
  });
  return withVertices(field, levels);
}

Field withVertices(const Field& field, const std::vector<Level>& levels) {
  Field changed(field.lattice(), field.dims(), levels, field.network());
  std::ranges::copy(field.values(0), changed.values(0).begin());
  for (size_t level = 0; level < levels.size(); ++level) {
    const std::span<float> table = changed.values(level + 1);
    if (!levels[level].index) {
      std::ranges::copy(field.values(level + 1), table.begin());
      continue;
    }
    const SlotFinder finder = levels[level].finder();
    const std::span<const Vertex> vertices = levels[level].index->vertices();
    parallelRuns(vertices.size(), kVerticesPerTask, [&](size_t begin, size_t end) {
      for (const Vertex& vertex : vertices.subspan(begin, end - begin)) {
        std::ranges::copy(featuresAt(field, level, vertex),
                          &table[size_t{finder(keyOf(vertex))} * levels[level].features]);
      }
    });
  }
  return changed;
}

}  // namespace skewfield
