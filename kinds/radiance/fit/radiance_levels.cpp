#include "kinds/radiance/fit/radiance_levels.hpp"

#include <numeric>

#include "core/base/parallel_sort.hpp"
#include "core/field/initialise.hpp"
#include "core/field/support.hpp"

namespace skewfield {
namespace {

/// The weights of the shader's features start at this share of their usual size, so that shape and colour come first.
constexpr float kFeatureGain = 0.5F;
/// A surface crosses about scale² cells, and this many hits to each finds nearly all of them.
constexpr float kHitsPerSurfaceCell = 16;
/// The network's quantisation step.
constexpr float kNetworkStep = 0x1p-10F;
/// That of the coarsest level.
constexpr float kFirstLevelStep = 0.04F;
/// Each level's step is this many times the last, as finer ones show in fewer pixels.
constexpr float kStepGrowth = 1.3F;
/// These cover the whole cube.
constexpr int kFirstLevels = 2;

/// The sum of the squares of a slot's features, in whole steps.
float strengthOf(std::span<const float> features, float step) {
  float sum = 0;
  for (const float value : features) {
    // NOLINTNEXTLINE(bugprone-incorrect-roundings): it is never negative, and lround is a slow call
    const auto steps = static_cast<float>(static_cast<int>(std::abs(value) / step + 0.5F));
    sum += steps * steps;
  }
  return sum;
}

template <typename Values, typename Use>
void forSlots(Values values, size_t features, Use use) {
  for (size_t at = 0; at < values.size(); at += features) use(values.subspan(at, features));
}

std::vector<Vertex> chooseVertices(const Field& field, size_t index, const Hits& hits, size_t most) {
  const Level& level = field.levels()[index];
  const SlotFinder finder = level.finder();
  const float step = radianceStep(index + 1);
  const auto inUse = [&](const Vertex& vertex) {
    const size_t slot = finder(keyOf(vertex));
    return slot < finder.slots &&
           strengthOf(field.values(index + 1).subspan(slot * level.features, level.features), step) > 0;
  };
  std::vector<Vertex> vertices = parallelFilter<Vertex>(level.index->vertices(), inUse);
  // A coarse level is well covered by a few of the hits.
  const size_t count =
      std::min(hits.errors.size(), static_cast<size_t>(kHitsPerSurfaceCell * level.scale * level.scale));
  const std::vector<Vertex> wanted = parallelFilter<Vertex>(
      verticesByError(field.lattice(), level.scale, {flat(std::span(hits.positions).last(count))},
                      std::span(hits.errors).last(count)),
      std::not_fn(inUse));
  vertices.insert(vertices.end(), wanted.data(),
                  wanted.data() + std::min(wanted.size(), most - std::min(most, vertices.size())));
  if (vertices.empty()) vertices.emplace_back();
  return vertices;
}

}  // namespace

int levelsToAdd(const Field& field, double finestResolution) {
  return static_cast<int>(std::lround(
      std::log2(latticeScale(field.lattice(), 3, finestResolution) / field.levels()[kFirstLevels - 1].scale)));
}

Field initialRadianceField(Lattice lattice, double finestResolution, double firstResolution, uint64_t seed) {
  const int added = std::max(0, static_cast<int>(std::ceil(std::log2(finestResolution / firstResolution))));
  std::vector<Level> levels;
  for (int level = 0; level < kFirstLevels; ++level) {
    const double resolution = std::ldexp(finestResolution, level + 1 - kFirstLevels - added);
    const float scale = latticeScale(lattice, 3, resolution);
    levels.push_back(Level::sparse(scale, kMaxFeatures, verticesCovering(lattice, scale, {{}, Vec3f::all(1)})));
  }
  // A second hidden layer gains nothing per ray, and takes time from more rays.
  Field field(lattice, 3, levels, {.width = 32, .hiddenLayers = 1, .outputs = kRadianceOutputs});
  initialiseRandomly(field, seed);

  const Layer& last = field.layers().back();
  for (size_t at = last.weights + static_cast<size_t>(kFirstFeature) * last.inputs; at < last.biases; ++at)
    field.parameters()[at] *= kFeatureGain;
  return field;
}

Field withShaderFeatures(const Field& field) {
  Network network = field.network();
  network.outputs = kRadianceOutputs;
  Field wider(field.lattice(), field.dims(), field.levels(), network);
  const std::span<const float> weights = field.values(0);
  const size_t biases = field.layers().back().biases;
  std::ranges::copy(weights.first(biases), wider.values(0).begin());
  std::ranges::copy(weights.subspan(biases), &wider.parameters()[wider.layers().back().biases]);
  for (size_t group = 1; group < field.groups().size(); ++group)
    std::ranges::copy(field.values(group), wider.values(group).begin());
  return wider;
}

Field reallocateVertices(const Field& field, const Hits& hits, size_t maxVertices, bool finer) {
  const Field grown =
      finer ? withLevel(field, Level::sparse(2 * field.levels().back().scale, kMaxFeatures, {Vertex{}})) : field;
  std::vector<Level> levels = grown.levels();
  parallelFor(levels.size() - kFirstLevels, [&](size_t task) {
    const size_t index = levels.size() - 1 - task;
    levels[index].index = std::make_shared<SparseIndex>(chooseVertices(grown, index, hits, maxVertices));
  });
  return withVertices(grown, levels);
}

float radianceStep(size_t group) {
  return group == 0 ? kNetworkStep : kFirstLevelStep * std::pow(kStepGrowth, static_cast<float>(group - 1));
}

double estimatedBytes(const Field& field) {
  constexpr double kBitsPerVertex = 3.5;    // Its place in the octree.
  constexpr double kBitsPerFeature = 0.6;   // Whether each is zero.
  constexpr double kBitsPerDoubling = 1.8;  // The size of one that is not.
  constexpr size_t kParametersPerTask = 32768;
  double bits = 0;
  for (size_t group = 1; group < field.groups().size(); ++group) {
    const float step = radianceStep(group);
    const std::span<const float> values = field.values(group);
    std::vector<double> sums(values.size() / kParametersPerTask + 1);
    parallelRuns(values.size(), kParametersPerTask, [&](size_t begin, size_t end) {
      double sum = 0;
      forSlots(values.subspan(begin, end - begin), field.levels()[group - 1].features,
               [&](std::span<const float> features) {
                 float product = 1;
                 for (const float value : features)
                   product *= static_cast<float>(static_cast<int>(std::abs(value) / step + 1.5F));
                 if (product > 1)
                   sum += kBitsPerVertex + kBitsPerFeature * static_cast<double>(features.size()) +
                          kBitsPerDoubling * std::log2(product);
               });
      sums[begin / kParametersPerTask] = sum;
    });
    bits = std::accumulate(sums.begin(), sums.end(), bits);
  }
  return bits / 8;
}

Field pruned(Field field, double share) {
  std::vector<std::pair<float, std::span<float>>> slots;
  for (size_t group = 1; group < field.groups().size(); ++group) {
    forSlots(field.values(group), field.levels()[group - 1].features, [&](std::span<float> features) {
      // A vertex of a coarser level shows in four times the pixels.
      const float strength = strengthOf(features, field.step(group)) *
                             std::ldexp(field.step(group) * field.step(group), -2 * static_cast<int>(group));
      if (strength > 0) slots.emplace_back(strength, features);
    });
  }
  const auto kept = slots.begin() + static_cast<ptrdiff_t>(std::ceil(share * static_cast<double>(slots.size())));
  std::nth_element(slots.begin(), kept, slots.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
  std::for_each(slots.begin(), kept, [](const auto& slot) { std::ranges::fill(slot.second, 0.0F); });
  return withoutZeros(field);
}

}  // namespace skewfield
