#include "cpu/queries/kernels.hpp"

#include <algorithm>
#include <memory>

// Highway compiles the rest of this file once per instruction set, and picks one at run time.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/queries/kernels.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "cpu/encoding-inl.hpp"
#include "cpu/network-inl.hpp"
#include "cpu/rows-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace skewfield::cpu::HWY_NAMESPACE {
namespace {

void interleave(const Row* rows, int width, int count, float* to) {
  for (int row = 0; row < width; ++row) {
    for (int sample = 0; sample < count; ++sample) to[sample * width + row] = rows[row].at[sample];
  }
}

/// Leaves the positions and features in the thread's run.
void encode(const Field& field, std::span<const KeyedTable> keyed, const float* points, int count) {
  Tile& tile = threadTile();
  const int dims = field.dims(), rows = dims + field.encodingWidth();
  tile.run.resize(std::max(tile.run.size(), tilesFor(count) * rows));
  const auto forTiles = [&](auto use) HWY_ATTR {
    for (int first = 0; first < count; first += kTile)
      use(first, std::min(kTile, count - first), tile.run.data() + first / kTile * rows);
  };
  forTiles([&](int first, int samples, Row* own) {
    for (int axis = 0; axis < dims; ++axis) {
      for (int sample = 0; sample < samples; ++sample) own[axis].at[sample] = points[(first + sample) * dims + axis];
      std::fill(own[axis].at + samples, own[axis].at + wholeBlocks(samples), 0.0F);
    }
  });
  int row = dims;
  for (size_t level = 0; level < field.levels().size(); row += field.levels()[level++].features) {
    LevelBlocks blocks(field, level, tile);
    forTiles([&](int first, int samples, Row* own) HWY_ATTR {
      if (first + kTile < count) {
        prefetchRows(own + rows, dims);
        prefetchRows(own + rows + row, field.levels()[level].features);
      }
      if (keyed.empty() || keyed[level].pairs.empty()) return blocks.encode({own->at}, samples, own + row);
      blocks.encodeKeyed(keyed[level], {own->at}, samples, own[row]);
    });
  }
}

/// Of the first output, after a forward pass.
void findPositionGradients(const Field& field, Positions positions, int padded, Row* outputs, Tile& tile) {
  for (int output = 0; output < field.outputs(); ++output)
    std::fill_n(outputs[output].at, padded, output == 0 ? 1.0F : 0.0F);
  backwardNetwork(field, padded, tile, nullptr, tile.deltas[0]);
  std::fill_n(tile.positionGradients, field.dims(), Row{});
  for (size_t level = 0; level < field.levels().size(); ++level) {
    LevelBlocks(field, level, tile)
        .addPositionGradients(positions, padded, tile.deltas[0] + field.firstFeature(level), tile.positionGradients);
  }
}

void evaluate(const Field& field, std::span<const KeyedTable> keyed, const float* points, int count, float* values,
              float* gradients) {
  encode(field, keyed, points, count);
  Tile& tile = threadTile();
  const int dims = field.dims();
  const Row* own = tile.run.data();
  for (int first = 0; first < count; first += kTile, own += dims + field.encodingWidth()) {
    const int samples = std::min(kTile, count - first);
    copyRows(own + dims, field.encodingWidth(), tile.activations[0]);
    Row* outputs = forwardNetwork(field, wholeBlocks(samples), tile);
    interleave(outputs, field.outputs(), samples, values + first * field.outputs());
    if (gradients == nullptr) continue;
    findPositionGradients(field, {own->at}, wholeBlocks(samples), outputs, tile);
    interleave(tile.positionGradients, dims, samples, gradients + first * dims);
  }
}

Row* forwardTile(const Field& field, int count) { return forwardNetwork(field, wholeBlocks(count), threadTile()); }

}  // namespace

const QueryKernels* targetQueryKernels() {
  static const QueryKernels kernels{hwy::TargetName(HWY_TARGET), evaluate, encode, forwardTile};
  return &kernels;
}

}  // namespace skewfield::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace skewfield::cpu {

HWY_EXPORT(targetQueryKernels);

const QueryKernels& bestQueryKernels() { return *HWY_DYNAMIC_DISPATCH(targetQueryKernels)(); }

Tile& threadTile() {
  thread_local const auto tile = std::make_unique<Tile>();
  return *tile;
}

}  // namespace skewfield::cpu
#endif
