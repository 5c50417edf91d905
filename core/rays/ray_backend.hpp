#pragma once
// What a device must do with rays. The maths is in marching.hpp and compositing.hpp.

#include "core/field/backend.hpp"
#include "core/rays/compositing.hpp"
#include "core/rays/occupancy.hpp"

namespace skewfield {

/// Safe to call from many threads at once.
class RayRenderer {
 public:
  virtual ~RayRenderer() = default;

  virtual void trace(std::span<const Ray> rays, std::span<RayResult> results) const = 0;
};

struct RayBatch {
  std::span<const Ray> rays;
  std::span<const RayTarget> targets;
  RayLoss loss;
};

class RayTrainer {
 public:
  virtual ~RayTrainer() = default;

  /// Where later steps look for samples. It must outlive them, unchanged. Clears the marks.
  virtual void enter(const Medium& medium) = 0;
  /// Adds the gradient of the rays' mean loss. Returns how many samples there were to learn from; those past the
  /// largest batch were left out.
  virtual size_t forwardBackward(const RayBatch& batch, std::span<RayResult> results) = 0;
  /// The cells that steps have marked since `enter`.
  virtual Occupancy downloadMarks() = 0;
  /// For updates and downloads.
  virtual Trainer& trainer() = 0;
};

}  // namespace skewfield
