#include "kinds/function/fit/first_field.hpp"

#include <bit>
#include <set>

#include "codec/field/hashed_codec.hpp"
#include "core/base/random.hpp"
#include "core/field/hashed_levels.hpp"
#include "core/field/initialise.hpp"

namespace skewfield {
namespace {

/// Each level has about this many times the vertices of the last, but at most twice its resolution.
constexpr double kVertexGrowth = 6;
/// The cells along an axis of the coarsest level of detail.
constexpr double kFirstResolution = 3;
constexpr size_t kMostDetailLevels = 12;
constexpr int kMostTableBits = 20;
/// Vertices are counted from this many rows at most.
constexpr size_t kCountedRows = 1 << 19;
/// Gives a coordinate that is spread evenly a variance of 1.
constexpr float kCoordinateGain = 3.46F;
/// The first layer's biases spread its creases over the box, which would otherwise all pass through the middle.
constexpr float kFirstBias = 1;
/// Keeps the first guess near the mean.
constexpr float kLastLayerGain = 0.1F;

/// The largest that leaves about half of the bytes to the tables, at a byte for each weight.
Network networkFor(int outputs, size_t maxBytes) {
  constexpr Network kNetworks[] = {{64, 3}, {48, 3}, {32, 3}, {32, 2}, {16, 2}};
  for (Network network : kNetworks) {
    network.outputs = outputs;
    const size_t weights =
        static_cast<size_t>(network.width) * (network.width * (network.hiddenLayers - 1) + 16 + outputs);
    if (maxBytes == 0 || 3 * weights < 2 * maxBytes) return network;
  }
  return {16, 1, outputs};
}

uint32_t cornerKey(int corner, int dims) {
  uint32_t key = 0;
  for (int axis = 0; axis < dims; ++axis) key += (corner >> axis & 1) * keyStride(axis);
  return key;
}

/// The unit cube lies within one cube of its lattice, whose corners all have slots of their own.
Level coordinateLevel(Lattice lattice, int dims, int features) {
  const float scale = 0.999F / (lattice == Lattice::Simplex ? std::sqrt(static_cast<float>(dims + 1)) : 1);
  for (int bits = std::max(4, dims);; ++bits) {
    Level level = Level::hashed(scale, features, bits);
    std::set<uint32_t> slots;
    for (int corner = 0; corner < 1 << dims; ++corner) slots.insert(level.finder()(cornerKey(corner, dims)));
    if (slots.size() == size_t{1} << dims) return level;
  }
}

/// Either lattice blends a linear function exactly, so each corner is given its own position.
void setCoordinates(Field& field, size_t index) {
  const Level& level = field.levels()[index];
  const int dims = field.dims(), first = field.firstFeature(index);
  const float skew = field.lattice() == Lattice::Simplex ? skewFactor(dims) : 0,
              unskew = skew / (1 + skew * static_cast<float>(dims));
  std::ranges::fill(field.values(index + 1), 0);
  for (int corner = 0; corner < 1 << dims; ++corner) {
    float* features = &field.values(index + 1)[size_t{level.finder()(cornerKey(corner, dims))} * level.features];
    for (int axis = first; axis < std::min(dims, first + level.features); ++axis) {
      const float position = static_cast<float>(corner >> axis & 1) -
                             unskew * static_cast<float>(std::popcount(static_cast<unsigned>(corner)));
      features[axis - first] = kCoordinateGain * (position / level.scale - 0.5F);
    }
  }
}

}  // namespace

FieldPlan planField(const SplitTable& table, Lattice lattice, size_t maxBytes) {
  const auto dims = static_cast<int>(table.columns.axes.size()),
             outputs = static_cast<int>(table.columns.channels.size());
  FieldPlan plan{lattice, dims, networkFor(outputs, maxBytes)};
  for (int left = dims; left > 0; left -= kMaxFeatures)
    plan.coordinateLevels.push_back(coordinateLevel(lattice, dims, left > 2 ? kMaxFeatures : left));

  const size_t rows = table.training.count, counted = std::min(rows, kCountedRows);
  const int features = outputs > 2 ? kMaxFeatures : 2;
  const double ratio = std::min(2.0, std::pow(kVertexGrowth, 1.0 / dims));
  size_t used = 0, slots = 0, before = 0;
  for (double resolution = kFirstResolution; plan.detailLevels.size() < kMostDetailLevels; resolution *= ratio) {
    const float scale = latticeScale(lattice, dims, resolution);
    const size_t vertices =
        touchedVertices(lattice, scale, {std::span(table.training.points).first(counted * dims), dims});
    const Level level = Level::hashed(scale, features, tableBitsFor(vertices, kMostTableBits));
    // A vertex needs a row or so to learn from, and a table's number takes about a quarter of a byte or more.
    const bool starved = vertices > rows || 4 * vertices < 5 * before;
    used += vertices * features;
    slots += level.parameterCount();
    if (starved || slots > kMaxHashedParameters / 2 || (maxBytes > 0 && used > 2 * maxBytes)) break;
    plan.detailLevels.push_back(level);
    before = vertices;
  }
  return plan;
}

Field firstField(const FieldPlan& plan, size_t detailLevels, uint64_t seed) {
  std::vector<Level> levels = plan.coordinateLevels;
  levels.insert(levels.end(), plan.detailLevels.begin(),
                plan.detailLevels.begin() + static_cast<ptrdiff_t>(detailLevels));
  Field field(plan.lattice, plan.dims, levels, plan.network);
  initialiseRandomly(field, seed);
  // The weights already differ, and a slot that no row reaches must add nothing.
  for (size_t level = plan.coordinateLevels.size(); level < levels.size(); ++level)
    std::ranges::fill(field.values(level + 1), 0);
  for (size_t level = 0; level < plan.coordinateLevels.size(); ++level) setCoordinates(field, level);
  Random random(seed, 1);
  for (float& bias : field.parameters().subspan(field.layers()[0].biases, plan.network.width))
    bias = random.uniform(-kFirstBias, kFirstBias);
  const Layer& last = field.layers().back();
  for (float& weight : field.parameters().subspan(last.weights, last.biases - last.weights)) weight *= kLastLayerGain;
  return field;
}

}  // namespace skewfield
