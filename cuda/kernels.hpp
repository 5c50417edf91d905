#pragma once
// What the kernels take, and the functions that launch them. Every pointer is to device memory.

#include <cuda_fp16.h>

#include "core/field/field.hpp"
#include "core/field/optimiser.hpp"
#include "core/field/samples.hpp"
#include "cuda/runtime.hpp"

namespace skewfield::cuda {

/// The side of a tensor-core matrix. Layers are padded with zeros to multiples of it.
constexpr int kSide = 16;
/// The samples that a block takes through the field together, one per lane.
constexpr int kTile = 32;
/// The blocks that a multiprocessor is meant to hold at once. It leaves each thread 128 registers.
constexpr int kBlocksPerProcessor = 4;

struct LevelView {
  SlotFinder finder;
  float scale;
  int features, firstFeature;
  size_t table;  ///< where it starts in the parameters
};

struct LayerView {
  Layer layer;
  int inputs, outputs;  ///< padded
  int padded;           ///< where its padded weights start, and then its biases, in the padded layout
  int inputRow;         ///< where its inputs start among the tile's rows; its outputs follow them
};

struct FieldView {
  Lattice lattice;
  int dims, outputs, levelCount, layerCount;
  int paddedSize, rowCount;
  LevelView levels[kMaxLevels];
  LayerView layers[kMaxHiddenLayers + 1];
  float* parameters;
  __half *highWeights, *lowWeights;  ///< padded; each weight is the sum of its two halves
};

/// Samples in planes that lie `stride` floats apart.
struct BatchView {
  SampleLayout layout;
  const float* first;
  size_t stride, count;
  float tolerance, gradientScale;
  bool symbols = false;
  const uint32_t* counted = nullptr;  ///< if set, the count as an earlier kernel left it; `count` then bounds it
  float* byInputs =
      nullptr;  ///< if set, planes that take a perceptron's derivatives for its inputs, in the targets' units
};

/// A run of points that an earlier kernel chose.
struct PointRun {
  uint32_t first, count;
};

/// Each block adds the network's gradient to a padded copy of its own, which spares it atomics.
struct GradientView {
  float *parameters, *perBlock;
  int blocks;
};

struct UpdateView {
  float *values, *gradients, *momenta, *variances;
  const float* start;  ///< a perceptron's first parameters, or null
  MomentScales scales;
  int groupCount;
  Group groups[kMaxLevels + 1];
  GroupUpdate updates[kMaxLevels + 1];
};

/// Refreshes the half-precision weights from the parameters.
void launchPackWeights(const FieldView& field, const Stream& stream);
/// As Evaluator::evaluate; `gradients` may be null.
void launchEvaluate(const FieldView& field, const float* points, size_t count, float* values, float* gradients,
                    const Stream& stream);
/// The values of those points of a run that lie below `capacity`, on so many blocks. The host need not know the run.
void launchEvaluate(const FieldView& field, const float* points, const PointRun* run, size_t capacity, int blocks,
                    float* values, const Stream& stream);
void launchForwardBackward(const FieldView& field, const BatchView& batch, GradientView gradients,
                           const Stream& stream);
void launchUpdate(const UpdateView& update, const Stream& stream);

}  // namespace skewfield::cuda
