#pragma once
// What a device must do to train. Calls take whole batches and hold no policy: that is in train/.

#include "core/field/optimiser.hpp"
#include "core/field/query_backend.hpp"
#include "core/field/samples.hpp"

namespace skewfield {

/// Training samples kept on the device.
class SamplePool {
 public:
  virtual ~SamplePool() = default;

  /// Stores samples from position `first` on. Steps that were started earlier do not see them.
  virtual void write(size_t first, const Samples& samples) = 0;
};

/// A run of a pool's samples. The loss is their mean of lossDerivative's integral, summed over the outputs.
struct Batch {
  const SamplePool* pool = nullptr;
  size_t first = 0, count = 0;
  float tolerance = 1;  ///< added to each sample's own
  /// If set, the targets are instead the derivatives of some other loss, in units of this.
  float gradientScale = 0;
  /// If set, the loss is instead that of symbol_loss.hpp, and the targets and the weight make up a SymbolTarget.
  bool symbols = false;
};

/// A field's parameters, gradients and Adam moments on the device. Steps allocate nothing and may return before
/// they are done; only the downloads wait.
class Trainer {
 public:
  virtual ~Trainer() = default;

  /// Adds the gradient of the batch's loss.
  virtual void forwardBackward(const Batch& batch) = 0;
  /// Applies updateParameter with one entry per group of the field, and clears the gradients that it used.
  virtual void update(std::span<const GroupUpdate> groups) = 0;
  virtual void downloadParameters(std::span<float> parameters) = 0;
  /// The entries between the field's groups mean nothing.
  virtual void downloadGradients(std::span<float> gradients) = 0;
};

// See core/rays/ray_backend.hpp.
class PhotoTable;
class RaySource;
class RayTrainer;
// See core/spline.
class SplineSolver;

/// The fewest samples that a step needs to keep a device busy.
struct FullBatches {
  size_t points = 0;     ///< for a Trainer
  size_t alongRays = 0;  ///< for a RayTrainer
};

class Backend : public QueryBackend {
 public:
  virtual FullBatches fullBatches() const = 0;
  virtual std::unique_ptr<SamplePool> pool(SampleLayout layout, size_t capacity) const = 0;
  /// Starts from a copy of the field's parameters.
  virtual std::unique_ptr<Trainer> trainer(const Field& field, size_t largestBatch) const = 0;
  /// The table must outlive it.
  virtual std::unique_ptr<RaySource> raySource(const PhotoTable& photos) const = 0;
  /// `largestBatch` bounds the samples that a step learns from.
  virtual std::unique_ptr<RayTrainer> rayTrainer(const Field& field, const ViewShader& shader,
                                                 size_t largestBatch) const = 0;
  virtual std::unique_ptr<SplineSolver> splineSolver() const = 0;
};

}  // namespace skewfield
