#include "kinds/sdf/fit/fit_shape.hpp"

#include "kinds/sdf/fit/anchors.hpp"
#include "kinds/sdf/fit/sdf_task.hpp"
#include "kinds/sdf/fit/surface_error.hpp"
#include "kinds/sdf/fit/thin_parts.hpp"
#include "train/fit_field.hpp"

namespace skewfield {
namespace {

/// A smooth field is trained so far out that few anchors serve beyond it.
constexpr size_t kSmoothAnchors = 80;
/// A linear field's domain is smaller.
constexpr size_t kLinearAnchors = 128;
constexpr size_t kThicknessPoints = 100000;    ///< Enough to find a thin wall that is a small part of the surface.
constexpr size_t kRecordedErrorPoints = 4000;  ///< Enough for a mean, which only guides a bake.

}  // namespace

FittedShape fitShape(const Shape& shape, const MeshRepair& repair, Basis basis, const SurfaceLimits& limits,
                     FitSettings settings, const Backend& backend, const Monitor& monitor) {
  SdfFile file{{shape.frame(), SplineField{std::vector<SplineLevel>(1)}, {}, shape.enclosed()},
               repair,
               ThinParts(shape, kThicknessPoints, settings.seed).thinnestWall()};
  file.model.anchors = basis == Basis::Linear ? chooseAnchors(shape, shape.frame().domain(), kLinearAnchors)
                                              : chooseAnchors(shape, file.model.domain(), kSmoothAnchors);
  settings.budget = settings.budget.less(encodeSdfFile(file).size());
  monitor.throwIfStopped();

  const auto finish = [&](auto fitted) {
    file.model.field = std::move(fitted.field);
    const Sdf sdf(file.model, backend);
    const auto distances = [&](std::span<const Vec3f> points, std::span<float> found) {
      sdf.unitDistances(points, found);
    };
    file.meanError =
        static_cast<float>(SurfaceErrorMeter(shape, kRecordedErrorPoints, settings.seed).measure(distances).mean);
    return FittedShape{encodeSdfFile(file), fitted.steps, fitted.interrupted};
  };
  if (basis == Basis::Smooth) return finish(fitSplines(shape, limits, settings, backend, monitor));
  SdfTask task(shape, limits, settings.lattice, settings.seed);
  return finish(fitField(task, task.goal(), settings.budget, backend, monitor));
}

}  // namespace skewfield
