#include "kinds/sdf/jobs/shape_report.hpp"

#include "kinds/sdf/fit/surface_error.hpp"
#include "kinds/sdf/fit/thin_parts.hpp"
#include "kinds/sdf/fit/worst_error.hpp"

namespace skewfield {
namespace {

constexpr size_t kSurfacePoints = 200000, kSpacePoints = 200000;
/// Not the training's, so the report is on points that the fit never saw.
constexpr uint64_t kReportSeed = ~uint64_t{0} / 3;
/// Past this many mean errors, a part is missing or stray and not just rounded off.
constexpr double kLostErrors = 100;
/// It must also be past this share of the diagonal.
constexpr double kLostShare = 0.01;
/// A mean error over this excuses nothing more, or a fit that is ruined would excuse itself.
constexpr double kLargestExcuse = 3e-4;

std::string placeText(const Vec3d& place) { return fmt::format("({:.6g}, {:.6g}, {:.6g})", place.x, place.y, place.z); }

/// Returns the words for the first loss, if there is any.
std::string reportThinParts(Job& job, const Evaluator& field, const Shape& shape, float error) {
  const ThinParts parts(shape, kSurfacePoints, kReportSeed);
  const std::vector<ThinParts::Core> lost = parts.lostBy(field);
  std::string first;
  Json losses = Json::array();
  for (const float side : {-1.0F, 1.0F}) {
    const auto loss = parts.seriousLoss(lost, side, error);
    if (!loss) continue;
    const Vec3d place = shape.frame().toWorld(loss->example.position.as<double>());
    const double thickness = std::abs(loss->example.across) * shape.frame().scale();
    losses.push_back(
        {{"what", side < 0 ? "wall" : "gap"}, {"at", toJson(place)}, {"thickness", thickness}, {"share", loss->share}});
    const std::string what =
        fmt::format(fmt::runtime(side < 0 ? "a wall or rod {:.2g} thick at {}" : "a gap {:.2g} wide at {}"), thickness,
                    placeText(place));
    job.say("  lost    {}; {:.2g}% of the surface is like it", what, 100 * loss->share);
    if (first.empty()) first = what;
  }
  job["lost"] = losses;
  return first;
}

}  // namespace

void ModelInFrame::evaluate(std::span<const float> points, std::span<float> values, std::span<float> gradients) const {
  std::vector<Vec3f> own(values.size());
  for (size_t at = 0; at < own.size(); ++at)
    own[at] = sdf_.frame().toUnit(frame_.toWorld({points[3 * at], points[3 * at + 1], points[3 * at + 2]})).as<float>();
  sdf_.unitDistances(own, values, {reinterpret_cast<Vec3f*>(gradients.data()), gradients.size() / 3});
  for (float& value : values) value = static_cast<float>(value * (sdf_.frame().scale() / frame_.scale()));
}

ShapeScore reportShapeError(Job& job, const SdfModel& model, const Shape& shape, double goal) {
  const UnitFrame& frame = shape.frame();
  const ModelInFrame field(model, job.backend(), frame);
  const SurfaceError error = SurfaceErrorMeter(shape, kSurfacePoints, kReportSeed).measure(distancesOf(field));
  const double wrongSign = wrongSignShare(shape, distancesOf(field), kSpacePoints);
  std::vector<Vec3f> peaks = model.isSmooth() ? peaksOf(std::get<SplineField>(model.field)) : std::vector<Vec3f>();
  for (Vec3f& peak : peaks) peak = field.fromModel(peak);
  const Deviation worst = WorstErrorMeter(shape, kSurfacePoints, kReportSeed)
                              .measure(field, peaks, std::numeric_limits<float>::max())
                              .front();
  const Vec3d worstPlace = frame.toWorld(worst.position.as<double>());
  ShapeScore score{error.mean, worst.error * frame.scale()};

  job["mean"] = error.mean;
  job["p99"] = error.p99;
  job["max_error"] = score.worst;
  job["max_error_at"] = toJson(worstPlace);
  job["slope"] = error.slope;
  job["normal_degrees"] = error.normalDegrees;
  job["wrong_sign_share"] = wrongSign;
  job.say("  error   mean {:.2e} of the diagonal ({:.2g} units), 99% within {:.2e}", error.mean,
          error.mean * length(frame.bounds().size()), error.p99);
  job.say("  worst   {:.2g} units, at {} on the {}", score.worst, placeText(worstPlace),
          worst.trueDistance == 0 ? "mesh" : "model");
  job.say("  field   slope {:.3f}, normals off by {:.1f} degrees, wrong sign in {:.2g}% of the box", error.slope,
          error.normalDegrees, 100 * wrongSign);

  const double excuse = goal > 0 ? goal : error.mean;
  score.lost =
      reportThinParts(job, field, shape, static_cast<float>(std::min(excuse, kLargestExcuse)) * frame.diagonal());
  if (score.lost.empty() && worst.error > std::max(kLostShare, kLostErrors * excuse) * frame.diagonal())
    score.lost = fmt::format("the shape at {}", placeText(worstPlace));
  return score;
}

}  // namespace skewfield
