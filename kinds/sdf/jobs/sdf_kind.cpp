#include "geometry/mesh_shape.hpp"
#include "jobs/grid_output.hpp"
#include "jobs/kind.hpp"
#include "jobs/render.hpp"
#include "kinds/sdf/fit/contact_error.hpp"
#include "kinds/sdf/fit/fit_shape.hpp"
#include "kinds/sdf/jobs/error_picture.hpp"
#include "kinds/sdf/jobs/face_choice.hpp"
#include "kinds/sdf/jobs/face_storage.hpp"
#include "kinds/sdf/jobs/sdf_bake.hpp"
#include "kinds/sdf/jobs/sdf_shader.hpp"
#include "kinds/sdf/jobs/shape_score.hpp"
#include "kinds/sdf/jobs/sphere_tracer.hpp"
#include "kinds/sdf/model/sdf_file.hpp"
#include "kinds/sdf/model/sdf_reader.hpp"

namespace skewfield {
namespace {

constexpr double kTightestError = 1e-6;  ///< Single precision allows no less.
constexpr double kLoosestError = 0.01;   ///< A fit starts at about this error.

const Option<bool> kKeepOrientation{"--keep-orientation", parse::flag(),
                                    "Trust the way that faces point, as for a room"};
const Option<double> kError{"--error", parse::real("E", kTightestError, kLoosestError),
                            "The mean surface error, as a share of the bounding-box diagonal"};
const Option<double> kShell{"--shell", parse::real("T", kMinLength, kMaxLength),
                            "The thickness to give open sheets, in the mesh's units"};

constexpr double kErrorByQuality[] = {3e-4, kStandardError, 3e-5};
/// With only a size to aim at, a fit still stops here.
constexpr double kErrorWhenSizeAlone = 1e-5;
/// With only a bound on the worst error, the mean is this share of it. The bound then decides at creases and tips.
constexpr double kMeanPerMaxError = 0.2;

/// Nothing if a size or a worst error takes its place.
std::optional<double> meanLimitOf(const Options& options) {
  if (!options[kError] && !options[kQuality] && (options[kMaxSize] || options[kMaxError])) return std::nullopt;
  return options[kError].value_or(kErrorByQuality[qualityIndex(options)]);
}

std::unique_ptr<Shape> shapeOf(Job& job, const Path& path, const Mesh& mesh, const MeshRepair& repair) {
  return aboutFile(path, [&] { return geometry::shapeOfMesh(mesh, repair, job.monitor()); });
}

Mesh readSource(Job& job, const Source& source) {
  job.monitor().progress("reading", 0);
  Mesh mesh = source.arrays ? *source.held<Mesh>() : io::readMesh(source.path, job.monitor());
  job.monitor().progress("reading", 1);
  return mesh;
}

/// The mean error that a fit aims at.
double meanGoalOf(const Options& options, const UnitFrame& frame) {
  const std::optional<double> bound = options[kMaxError];
  const double mean = meanLimitOf(options).value_or(bound ? kLoosestError : kErrorWhenSizeAlone);
  if (!bound) return mean;
  return std::clamp(kMeanPerMaxError * *bound / length(frame.bounds().size()), kTightestError, mean);
}

/// Measures a model, and gives the job what it misses of the options' bounds.
ShapeScore judgeShape(Job& job, const SdfModel& model, const Shape& shape, const Options& options) {
  const std::optional<double> mean = meanLimitOf(options), bound = options[kMaxError];
  const double goal = mean || bound ? meanGoalOf(options, shape.frame()) : 0;
  ShapeScore score = scoreShape(model, shape, goal, job.backend());
  const std::string lost = lostPartOf(score, goal);
  if (budgetIsTarget(options)) {
    if (!lost.empty()) job.monitor().note("within its budget, it could not keep " + lost);
    return score;
  }
  if (mean && score.mean > *mean) job.miss(missOf(Limit::MeanError, *mean, score.mean));
  if (bound && score.worst > *bound) job.miss(missOf(Limit::MaxError, *bound, score.worst));
  if (const ContactError limits = contactLimits(goal); goal > 0 && model.isSmooth()) {
    if (score.contactDistance > limits.distance)
      job.miss(missOf(Limit::ContactDistance, limits.distance, score.contactDistance));
    if (score.contactDegrees > limits.degrees)
      job.miss(missOf(Limit::ContactDegrees, limits.degrees, score.contactDegrees));
  }
  if (!lost.empty()) job.miss({"shape", "missed its target of keeping " + lost});
  return score;
}

class SdfJobs final : public Model {
 public:
  explicit SdfJobs(SdfFile file) : file_(std::move(file)) {}

  Camera frame(Job& job, const Viewpoint& viewpoint, int width, int height) const override {
    return framingCamera(outlineOf(file_.model, job.backend()), viewpoint, width, height);
  }

  Contents describe(Job& /*job*/) const override {
    if (const FaceModel* faces = file_.model.faces())
      return SdfInfo{file_.model.frame.bounds(), {}, faces->boundary.faces.size() + faces->sheets.faces.size()};
    const auto& field = file_.model.field;
    const auto* splines = std::get_if<SplineField>(&field);
    return SdfInfo{file_.model.frame.bounds(), splines != nullptr
                                                   ? FieldInfo{splines->levels.size(), splines->termCount()}
                                                   : infoOf(std::get<Field>(field))};
  }

  Result bake(Job& job, const Path& output, const Options& options) const override {
    return bakeDistanceField(job, file_, output, options);
  }

  Picture render(Job& job, const Camera& camera) const override {
    return renderSurface(file_.model, job.backend(), camera, job.monitor());
  }

  Scene scene(Job& job, const Options& /*options*/, const SceneLimits& limits) const override {
    return sceneOfSurface(job, file_.model, limits);
  }

  Result compare(Job& job, const Path& /*model*/, const Source& source, const Options& options) const override {
    const auto shape = shapeOf(job, source.path, readSource(job, source), file_.repair);
    const ShapeScore score = aboutFile(source.path, [&] { return scoreShape(file_.model, *shape, 0, job.backend()); });
    Result result{.scores = score, .sourceBytes = source.bytes(), .picture = options[kPicture].value_or(Path())};
    if (options.has(kPicture)) result.remarks = writeErrorPicture(job, result.picture, file_.model, *shape, score.mean);
    return result;
  }

  Result verify(Job& job, const Source& source, const Options& target) const override {
    return {.scores = judgeShape(job, file_.model, *shapeOf(job, source.path, readSource(job, source), file_.repair),
                                 target)};
  }

 private:
  SdfFile file_;
};

/// Nothing if the shape is to decide.
std::optional<Storage> storageOf(const Options& options) {
  if (options[kStorage] == Storage::Voxels)
    throw UsageError("--storage voxels applies to grids; a mesh takes faces or field");
  if (!options.has(kBasis) && !options.has(kLattice)) return options[kStorage];
  if (options[kStorage] == Storage::Faces)
    throw UsageError("--basis and --lattice apply to a field, not to --storage faces");
  return Storage::Field;
}

Result fitMesh(Job& job, const Source& source, ModelOutput& output, const Options& options) {
  const std::optional<double> bound = options[kMaxError];
  const std::optional<Storage> storage = storageOf(options);
  const Basis basis = basisOf(options);
  if (bound == 0) throw UsageError("--max-error must be above 0 for a mesh: a distance field is never lossless");

  const uint64_t sourceBytes = source.bytes();
  MeshRepair repair{options[kShell].value_or(0), geometry::kUsualWeldGap, options[kKeepOrientation].value_or(false)};
  SurfaceLimits limits;
  const auto shape = [&] {
    const Mesh mesh = readSource(job, source);
    if (bound) {
      limits.worst =
          static_cast<float>(std::clamp(*bound / UnitFrame(mesh.bounds().padded(repair.shell / 2)).scale(), 1e-9, 1.0));
      repair.weldGap = std::min(repair.weldGap, limits.worst);
    }
    return shapeOf(job, source.path, mesh, repair);
  }();
  limits.mean = meanGoalOf(options, shape->frame());

  const FitSettings settings = output.settings();
  std::optional<FaceStorage> faces;
  if (storage ? storage == Storage::Faces : !isTooDenseForFaces(*shape)) faces.emplace(*shape, settings.seed);
  std::string reason = storage ? "that was asked for"
                       : faces ? reasonForFaces(*shape, faces->thinParts(), faces->boundary())
                               : "it has very many faces";
  if (reason.empty()) {
    reason = "it is mostly smooth and thick";
    faces.reset();
  }
  const FittedShape fitted =
      faces ? faces->fit(repair, limits, settings.budget.maxBytes, job.monitor())
            : fitShape(*shape, repair, basis, limits, settings, job.trainingBackend(), job.monitor());
  output.addAll(fitted.bytes);
  ShapeScore score = judgeShape(job, decodeSdfFile(Container(fitted.bytes)).model, *shape, options);
  score.reason = reason;
  return output.finish(
      {.scores = score, .training = Training{fitted.steps, fitted.interrupted}, .sourceBytes = sourceBytes},
      "a signed distance field", {.mean = score.mean, .worst = score.worst});
}

Result describeMesh(Job& job, const Path& path, const Options& /*options*/) {
  const Mesh mesh = io::readMesh(path, job.monitor());
  return {MeshInfo{mesh.vertices.size(), mesh.faces.size(), mesh.bounds()}};
}

std::unique_ptr<Model> openSdf(const Container& file, const Selection& /*selection*/) {
  return std::make_unique<SdfJobs>(decodeSdfFile(file));
}

}  // namespace

const Kind& sdfKind() {
  static const Kind kind{
      .reader = sdfReader(),
      .sourceName = "a mesh",
      .modelName = "a distance field",
      .inputs = io::kReadableMeshes,
      .options = {{Command::Fit, {&kError, &kMaxError, &kShell, &kKeepOrientation, &kStorage, &kBasis}},
                  {Command::Bake, {&kVoxelSize, &kAs, &kCompression, &kBits, &kTriangles}},
                  {Command::Eval, {&kPicture}}},
      .recognises = io::isReadableMesh,
      .takesArrays = holds<Mesh>,
      .describeInput = describeMesh,
      .fit = fitMesh,
      .open = openSdf};
  return kind;
}

}  // namespace skewfield
