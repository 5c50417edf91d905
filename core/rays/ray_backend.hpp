#pragma once
// What a device must do with rays. The maths is in drawing.hpp, marching.hpp, compositing.hpp and shading.hpp.

#include "core/field/backend.hpp"
#include "core/rays/occupancy.hpp"
#include "core/rays/photo_table.hpp"
#include "core/rays/view_shader.hpp"

namespace skewfield {

/// Safe to call from many threads at once.
class RayRenderer {
 public:
  virtual ~RayRenderer() = default;

  virtual void trace(std::span<const Ray> rays, std::span<RayResult> results) const = 0;
};

/// Where the light of recent rays ended, and how wrong they were.
struct Hits {
  /// Later ones take the places of the oldest.
  static constexpr uint32_t kMost = 3 << 20;

  std::vector<Vec3f> positions;
  std::vector<float> errors;
};

/// Photos on the device, with what steps have learned of their errors.
class RaySource {
 public:
  virtual ~RaySource() = default;

  /// One for each photo, for later steps. It must come before the first.
  virtual void correct(std::span<const PhotoUse> uses) = 0;
  /// Valid until the next step.
  virtual const Hits& downloadHits() = 0;
};

struct RayStep {
  RayDraw draw;
  RayLoss loss;
  size_t samples = 0;  ///< about how many the rays will take
  size_t probes = 0;   ///< so many of the rays are reported one by one
};

struct RayTotals {
  uint32_t samples = 0, hits = 0;
  uint32_t learned = 0;  ///< samples to learn from; those past the largest batch were left out
  uint32_t cut = 0;      ///< rays for which the device had no room. They count for nothing else
  float opacity = 0, weight = 0;
  float error = 0;  ///< squared, and weighted
};

struct RayProbe {
  DrawnPixel pixel;
  RayTarget target;
  RayResult result;
};

struct RayReport {
  RayTotals totals;
  std::vector<RayProbe> probes;
};

class RayTrainer {
 public:
  virtual ~RayTrainer() = default;

  /// Where later steps look for samples. It must outlive them, unchanged. Clears the marks.
  virtual void enter(const Medium& medium) = 0;
  /// Draws rays, adds the gradient of their mean loss, and tells the source of their errors. It may return before that
  /// is done. The source must outlive the trainer.
  virtual void forwardBackward(RaySource& source, const RayStep& step) = 0;
  /// Of the last step. It waits for that step's rays, but not for their gradient.
  virtual void downloadReport(RayReport& report) = 0;
  /// The cells that steps have marked since `enter`.
  virtual Occupancy downloadMarks() = 0;
  /// As Trainer's, for the field and for the shader's network.
  virtual void update(std::span<const GroupUpdate> groups, const GroupUpdate& shader) = 0;
  virtual void downloadParameters(std::span<float> field, std::span<float> shader) = 0;
  virtual void downloadGradients(std::span<float> field, std::span<float> shader) = 0;
};

}  // namespace skewfield
