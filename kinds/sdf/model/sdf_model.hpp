#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/field/backend.hpp"
#include "core/mesh/shape.hpp"

namespace skewfield {

/// The field's output per unit of distance. It puts the values near the surface in a range that suits Adam.
constexpr float kOutputPerUnit = 32;
/// Anchors lie on a grid of this many steps per unit, which is how files store them.
constexpr float kAnchorSteps = 65535;

/// A signed distance field.
struct SdfModel {
  UnitFrame frame;
  Field field;
  /// A few surface points, in unit coordinates, that carry the distance on beyond the trained domain.
  std::vector<Vec3f> anchors;
};

/// The offset of a point from the nearest of some anchors.
template <typename T>
Vec3<T> fromNearest(const std::vector<Vec3f>& anchors, const Vec3<T>& point) {
  Vec3<T> best = point - anchors.front().as<T>();
  for (const Vec3f& anchor : anchors) {
    const Vec3<T> offset = point - anchor.as<T>();
    if (dot(offset, offset) < dot(best, best)) best = offset;
  }
  return best;
}

/// Distances from a model, which must outlive it, anywhere in space. Safe to call from many threads.
class Sdf {
 public:
  Sdf(const SdfModel& model, const Backend& backend) : model_(model), evaluator_(backend.evaluator(model.field)) {}

  const UnitFrame& frame() const { return model_.frame; }
  /// In unit coordinates and lengths.
  void unitDistances(std::span<const Vec3f> points, std::span<float> distances) const;
  /// In the source's coordinates and units. A point that is not finite gives NaN. `gradients` may be empty.
  void worldDistances(std::span<const Vec3d> points, std::span<double> distances,
                      std::span<Vec3d> gradients = {}) const;

 private:
  template <typename T>
  void extendOutside(const Vec3<T>& point, T& distance, Vec3<T>* gradient) const;

  const SdfModel& model_;
  std::unique_ptr<Evaluator> evaluator_;
};

}  // namespace skewfield
