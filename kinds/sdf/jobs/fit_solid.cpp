#include "kinds/sdf/jobs/fit_solid.hpp"

#include "jobs/recipe.hpp"
#include "kinds/sdf/fit/fit_shape.hpp"
#include "kinds/sdf/jobs/face_choice.hpp"
#include "kinds/sdf/jobs/making.hpp"
#include "kinds/sdf/jobs/sdf_options.hpp"
#include "kinds/sdf/jobs/shape_target.hpp"

namespace skewfield {
namespace {

/// A formula is fitted for its distances, which tighten with the error. It has no noise, so that costs few bytes.
constexpr double kFormulaErrorShare = 0.5;

/// Nothing if the shape is to decide.
std::optional<Storage> storageOf(const Options& options) {
  if (options[kStorage] == Storage::Voxels)
    throw UsageError("--storage voxels applies to grids; a mesh takes faces or field");
  if (!options.has(kBasis) && !options.has(kLattice)) return options[kStorage];
  if (options[kStorage] == Storage::Faces)
    throw UsageError("--basis and --lattice apply to a field, not to --storage faces");
  return Storage::Field;
}

struct ShapeToFit {
  std::unique_ptr<Shape> shape;
  MeshRepair repair;
  SurfaceLimits limits;
  /// A mesh's own shape decides its storage, since a scan is a mesh too.
  FaceOrigin origin = FaceOrigin::Mixed;
};

ShapeToFit shapeToFit(Job& job, const Source& source, const Options& options) {
  const std::optional<double> bound = options[kMaxError];
  if (bound == 0) throw UsageError("--max-error must be above 0 for a mesh: a distance field is never lossless");
  const ReadSolid solid = readSolid(job, source, options, meanLimitOf(options).value_or(kStandardError));
  const auto* closed = std::get_if<ClosedMesh>(&solid);
  if (closed == nullptr && (options.has(kCrop) || options.has(kResolution)))
    throw UsageError("--crop and --resolution do not apply to a mesh; 'skewfield combine' cuts one");
  ShapeToFit wanted{.repair = repairOf(options)};
  if (closed != nullptr) wanted.origin = closed->origin;
  if (bound) {
    const Box3d bounds =
        closed != nullptr ? closed->mesh.bounds() : std::get<Mesh>(solid).bounds().padded(wanted.repair.shell / 2);
    wanted.limits.worst = static_cast<float>(std::clamp(*bound / UnitFrame(bounds).scale(), 1e-9, 1.0));
    wanted.repair.weldGap = std::min(wanted.repair.weldGap, wanted.limits.worst);
  }
  wanted.shape = shapeOf(job, source.path, solid, wanted.repair);
  wanted.limits.mean = meanGoalOf(options, wanted.shape->frame());
  if (holds<Formula>(source) && !boundsTheError(options)) wanted.limits.mean *= kFormulaErrorShare;
  return wanted;
}

}  // namespace

Result fitSolidSource(Job& job, const Source& source, ModelOutput& output, const Options& options) {
  const std::optional<Storage> storage = storageOf(options);
  const Basis basis = basisOf(options);
  uint64_t sourceBytes = 0;
  for (const Source& operand : operandsOf(source)) sourceBytes += operand.bytes();
  const ShapeToFit wanted = shapeToFit(job, source, options);
  const Shape& shape = *wanted.shape;
  output.recordPicking(options);

  const FitSettings settings = output.settings();
  std::optional<FaceStorage> faces;
  std::string reason = chooseStorage(shape, storage, wanted.origin, settings.seed, faces);
  const double goal = heldGoalOf(options, shape.frame());
  FittedShape fitted;
  std::optional<SdfModel> model;
  ShapeScore score;
  const auto fitAndScore = [&] {
    fitted = faces
                 ? faces->fit(wanted.repair, wanted.limits, settings.budget.maxBytes, job.monitor())
                 : fitShape(shape, wanted.repair, basis, wanted.limits, settings, job.trainingBackend(), job.monitor());
    model = decodeSdfFile(Container(fitted.bytes)).model;
    score = scoreShape(*model, shape, goal, job.backend());
  };
  fitAndScore();
  // Splines round off the ridge in the middle of a wall, and only a fit shows whether that matters.
  const bool wasCutShort = fitted.interrupted || options.has(kTime) || options.has(kSteps) || options.has(kMaxSize);
  if (!storage && !faces && !wasCutShort && !contactMissesOf(score, goal).empty() && !isTooDenseForFaces(shape)) {
    faces.emplace(shape, settings.seed);
    reason = "a field could not hold the distances beside its surface";
    fitAndScore();
  }
  output.addAll(fitted.bytes);
  judgeShape(job, *model, score, goal, options);
  score.reason = reason;
  return output.finish(
      {.scores = score, .training = Training{fitted.steps, fitted.interrupted}, .sourceBytes = sourceBytes},
      "a signed distance field", {.mean = score.mean, .worst = score.worst});
}

}  // namespace skewfield
