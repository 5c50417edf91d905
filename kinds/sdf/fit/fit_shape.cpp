#include "kinds/sdf/fit/fit_shape.hpp"

#include "kinds/sdf/fit/anchors.hpp"
#include "kinds/sdf/fit/sdf_task.hpp"
#include "kinds/sdf/fit/spline_fit.hpp"
#include "kinds/sdf/fit/surface_error.hpp"
#include "kinds/sdf/fit/thin_parts.hpp"

namespace skewfield {
namespace {

/// A smooth field is trained so far out that few anchors serve beyond it.
constexpr size_t kSmoothAnchors = 80;
/// A linear field's domain is smaller.
constexpr size_t kLinearAnchors = 128;
constexpr size_t kThicknessPoints = 100000, kRecordedErrorPoints = 4000;

}  // namespace

FittedShape fitShape(const Shape& shape, const Backend& backend, const ShapeFitSettings& settings,
                     const Monitor& monitor) {
  SdfFile file{{shape.frame(), SplineField{std::vector<SplineLevel>(1)}, {}, shape.enclosed()},
               settings.repair,
               ThinParts(shape, kThicknessPoints, settings.seed).thinnestWall()};
  file.model.anchors = settings.linear ? chooseAnchors(shape, shape.frame().domain(), kLinearAnchors)
                                       : chooseAnchors(shape, file.model.domain(), kSmoothAnchors);
  Goal goal = settings.goal;
  if (goal.maxBytes > 0) goal.maxBytes -= std::min(goal.maxBytes - 1, encodeSdfFile(file).size());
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
  if (!settings.linear) return finish(fitSplines(shape, backend, {goal, settings.maxError, settings.seed}, monitor));
  SdfTask task(shape, *settings.linear, settings.seed);
  goal.error = task.outputError(goal.error);
  return finish(fitField(task, backend, goal, monitor));
}

}  // namespace skewfield
