#include "kinds/sdf/jobs/shape_score.hpp"

#include "core/base/parallel.hpp"
#include "jobs/report.hpp"
#include "kinds/sdf/fit/contact_error.hpp"
#include "kinds/sdf/fit/surface_error.hpp"
#include "kinds/sdf/fit/thin_parts.hpp"
#include "kinds/sdf/fit/worst_error.hpp"

namespace skewfield {
namespace {

constexpr size_t kSurfacePoints = 200000;  ///< Enough for a steady 99th percentile.
constexpr size_t kSpacePoints = 200000;    ///< Enough to find a wrong sign in a small part of the box.
constexpr size_t kContactPoints = 40000;   ///< Enough for a steady 95th percentile on each side.
/// Faces have no ripples to find between points, so this many times fewer serve.
constexpr size_t kFewerForFaces = 5;
/// Not the training's, so the report is on points that the fit never saw.
constexpr uint64_t kReportSeed = ~uint64_t{0} / 3;
/// Past this many mean errors, a part is missing or stray and not just rounded off.
constexpr double kLostErrors = 100;
/// It must also be past this share of the diagonal.
constexpr double kLostShare = 0.01;
/// A mean error over this excuses nothing more, or a fit that is ruined would excuse itself.
constexpr double kLargestExcuse = 3e-4;

std::vector<ShapeScore::Loss> lossesOf(const Evaluator& field, const Shape& shape, size_t points, float error) {
  const ThinParts parts(shape, points, kReportSeed);
  const std::vector<ThinParts::Core> lost = parts.lostBy(field);
  std::vector<ShapeScore::Loss> losses;
  for (const float side : {-1.0F, 1.0F}) {
    if (const auto loss = parts.seriousLoss(lost, side, error))
      losses.push_back({side < 0, shape.frame().toWorld(loss->example.position.as<double>()),
                        std::abs(loss->example.across) * shape.frame().scale(), loss->share});
  }
  return losses;
}

}  // namespace

void ModelInFrame::evaluate(std::span<const float> points, std::span<float> values, std::span<float> gradients) const {
  std::vector<Vec3f> own(values.size());
  for (size_t at = 0; at < own.size(); ++at)
    own[at] = sdf_.frame().toUnit(frame_.toWorld({points[3 * at], points[3 * at + 1], points[3 * at + 2]})).as<float>();
  sdf_.unitDistances(own, values, {reinterpret_cast<Vec3f*>(gradients.data()), gradients.size() / 3});
  for (float& value : values) value = static_cast<float>(value * (sdf_.frame().scale() / frame_.scale()));
}

ShapeScore scoreShape(const SdfModel& model, const Shape& shape, double goal, const Backend& backend) {
  const UnitFrame& frame = shape.frame();
  const ModelInFrame field(model, backend, frame);
  const size_t fewer = model.faces() != nullptr ? kFewerForFaces : 1, points = kSurfacePoints / fewer;
  ContactError contact;
  SurfaceError error;
  Deviation worst;
  double wrongSigns = 0;
  // Each has parts that take one thread, so they go side by side.
  parallelCalls(
      [&] {
        std::vector<Vec3f> peaks;
        if (const auto* splines = std::get_if<SplineField>(&model.field)) peaks = peaksOf(*splines);
        if (const auto* linear = std::get_if<Field>(&model.field)) peaks = peaksOf(*linear);
        for (Vec3f& peak : peaks) peak = field.fromModel(peak);
        worst = WorstErrorMeter(shape, points, kReportSeed)
                    .measure(field, peaks, std::numeric_limits<float>::max())
                    .front();
      },
      [&] {
        error = SurfaceErrorMeter(shape, points, kReportSeed).measure(distancesOf(field), model.faces() != nullptr);
      },
      [&] { contact = ContactErrorMeter(shape, kContactPoints / fewer, kReportSeed).measure(field); },
      [&] { wrongSigns = wrongSignShare(shape, distancesOf(field), kSpacePoints / fewer); });
  const auto excuse = static_cast<float>(std::min(goal > 0 ? goal : error.mean, kLargestExcuse));
  return {.mean = error.mean,
          .p99 = error.p99,
          .slope = error.slope,
          .normalDegrees = error.normalDegrees,
          .wrongSignShare = wrongSigns,
          .diagonal = length(frame.bounds().size()),
          .worst = worst.error * frame.scale(),
          .worstAt = frame.toWorld(worst.position.as<double>()),
          .worstOnMesh = worst.trueDistance == 0,
          .losses = lossesOf(field, shape, points, excuse * frame.diagonal()),
          .contactDistance = contact.distance,
          .contactDegrees = contact.degrees,
          .faces = model.faces() != nullptr};
}

std::string lostPartOf(const ShapeScore& score, double goal) {
  if (!score.losses.empty()) return lossText(score.losses[0]);
  const double excused = std::max(kLostShare, kLostErrors * (goal > 0 ? goal : score.mean)) * score.diagonal;
  return score.worst > excused ? "the shape at " + placeText(score.worstAt) : "";
}

}  // namespace skewfield
