#include "cpu/queries/kernels.hpp"

#include <algorithm>
#include <memory>

// Highway compiles the rest of this file once per instruction set, and picks one at run time.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/queries/kernels.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "cpu/tracing-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace skewfield::cpu::HWY_NAMESPACE {
namespace {

void interleave(const Row* rows, int width, int count, float* to) {
  if (width == 1) return static_cast<void>(std::copy_n(rows->at, count, to));
  for (int row = 0; row < width; ++row) {
    for (int sample = 0; sample < count; ++sample) to[sample * width + row] = rows[row].at[sample];
  }
}

void separate(const float* points, int dims, int count, Planes planes) {
  int sample = 0;
  for (Floats x, y, z; dims == 3 && sample + kLanes <= count; sample += kLanes) {
    hn::LoadInterleaved3(kFloats, points + 3 * sample, x, y, z);
    store(x, planes[0] + sample), store(y, planes[1] + sample), store(z, planes[2] + sample);
  }
  for (int axis = 0; axis < dims; ++axis) {
    for (int rest = sample; rest < count; ++rest) planes[axis][rest] = points[rest * dims + axis];
    std::fill(planes[axis] + count, planes[axis] + wholeBlocks(count), 0.0F);
  }
}

/// Returns the planes of the positions, and then of the features, which are in the thread's run.
Planes encode(const Field& field, const float* points, int count) {
  Tile& tile = threadTile();
  const int dims = field.dims();
  tile.run.resize(std::max(tile.run.size(), strideFor(count) * (dims + field.encodingWidth())));
  const Planes planes{tile.run.data(), strideFor(count)};
  separate(points, dims, count, planes);
  encodeLevels(field, planes, wholeBlocks(count), planes.from(dims));
  return planes;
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

void evaluate(const Field& field, const float* points, int count, float* values, float* gradients) {
  const Planes planes = encode(field, points, count);
  Tile& tile = threadTile();
  const int dims = field.dims();
  for (int first = 0; first < count; first += kTile) {
    const int samples = std::min(kTile, count - first);
    loadTile(planes.from(dims, first), field.encodingWidth(), tile.activations[0]);
    Row* outputs = forwardNetwork(field, wholeBlocks(samples), tile);
    interleave(outputs, field.outputs(), samples, values + first * field.outputs());
    if (gradients == nullptr) continue;
    findPositionGradients(field, planes.from(0, first), wholeBlocks(samples), outputs, tile);
    interleave(tile.positionGradients, dims, samples, gradients + first * dims);
  }
}

void trace(const Field& field, const MediumView& medium, std::span<const Ray> rays, TracedRays& traced) {
  Tracer(field, medium, rays, traced).run();
}

Row* forwardTile(const Field& field, int count) { return forwardNetwork(field, wholeBlocks(count), threadTile()); }

}  // namespace

const QueryKernels* targetQueryKernels() {
  static const QueryKernels kernels{hwy::TargetName(HWY_TARGET), evaluate, encode, trace, forwardTile};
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
