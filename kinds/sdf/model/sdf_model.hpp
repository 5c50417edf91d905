#pragma once

#include <memory>
#include <span>
#include <variant>
#include <vector>

#include "core/field/query_backend.hpp"
#include "core/mesh/shape.hpp"
#include "core/spline/spline_field.hpp"
#include "kinds/sdf/model/face_solid.hpp"

namespace skewfield {

/// A linear field's output per unit of distance. It puts the values near the surface in a range that suits Adam.
constexpr float kOutputPerUnit = 32;

/// The mean error of the standard quality, over the diagonal. The tuning numbers of a fit are given for it.
constexpr double kStandardError = 1e-4;

/// A signed distance field.
struct SdfModel {
  UnitFrame frame;
  std::variant<Field, SplineField, FaceModel> field;
  /// A few surface points, in unit coordinates, that carry a field's distance on beyond its domain.
  std::vector<Vec3f> anchors;
  bool enclosed = false;  ///< all space beyond the bounds is inside

  bool isSmooth() const { return std::holds_alternative<SplineField>(field); }
  /// Null for a field.
  const FaceModel* faces() const { return std::get_if<FaceModel>(&field); }
  /// Where the field is trained.
  Box3f domain() const { return frame.domain().padded(isSmooth() ? kSplinePadding : 0); }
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
  Sdf(const SdfModel& model, const QueryBackend& backend);

  const UnitFrame& frame() const { return model_.frame; }
  bool enclosed() const { return model_.enclosed; }
  /// Null for a field.
  const FaceSolid* faces() const { return faces_.get(); }
  /// In unit coordinates and lengths. `gradients` may be empty.
  void unitDistances(std::span<const Vec3f> points, std::span<float> distances, std::span<Vec3f> gradients = {}) const;
  /// In the source's coordinates and units. A point that is not finite gives NaN. `gradients` may be empty.
  void worldDistances(std::span<const Vec3d> points, std::span<double> distances,
                      std::span<Vec3d> gradients = {}) const;
  void worldDistances(std::span<const Vec3f> points, std::span<float> distances, std::span<Vec3f> gradients) const;

 private:
  /// Room for a batch on its way to the evaluator and back.
  struct Scratch {
    std::span<Vec3f> inside, slopes;
    std::span<float> values;
    std::span<uint8_t> moved;
  };

  template <typename T>
  void fromField(std::span<const Vec3<T>> points, T* distances, Vec3<T>* gradients, const Scratch& scratch) const;
  template <typename T>
  void fromWorld(std::span<const Vec3<T>> points, std::span<T> distances, std::span<Vec3<T>> gradients) const;
  template <typename T>
  void extendOutside(const Vec3<T>& point, T& distance, Vec3<T>* gradient) const;

  const SdfModel& model_;
  Box3f domain_;
  float unitsPerOutput_;
  std::unique_ptr<Evaluator> evaluator_;  ///< of a field
  std::unique_ptr<FaceSolid> faces_;      ///< in its place
};

}  // namespace skewfield
