#include "geometry/mesh_shape.hpp"
#include "geometry/solids/closed_shape.hpp"
#include "jobs/grid_output.hpp"
#include "jobs/kind.hpp"
#include "jobs/recipe.hpp"
#include "jobs/render.hpp"
#include "kinds/sdf/fit/contact_error.hpp"
#include "kinds/sdf/fit/fit_shape.hpp"
#include "kinds/sdf/jobs/error_picture.hpp"
#include "kinds/sdf/jobs/face_choice.hpp"
#include "kinds/sdf/jobs/face_storage.hpp"
#include "kinds/sdf/jobs/making.hpp"
#include "kinds/sdf/jobs/sdf_bake.hpp"
#include "kinds/sdf/jobs/sdf_options.hpp"
#include "kinds/sdf/jobs/sdf_shader.hpp"
#include "kinds/sdf/jobs/shape_score.hpp"
#include "kinds/sdf/jobs/sphere_tracer.hpp"
#include "kinds/sdf/model/sdf_file.hpp"
#include "kinds/sdf/model/sdf_reader.hpp"

namespace skewfield {
namespace {

constexpr double kErrorByQuality[] = {3e-4, kStandardError, 3e-5};
/// With only a size to aim at, a fit still stops here.
constexpr double kErrorWhenSizeAlone = 1e-5;
/// With only a bound on the worst error, the mean is this share of it. The bound then decides at creases and tips.
constexpr double kMeanPerMaxError = 0.2;

/// A formula is fitted for its distances, which tighten with the error. It has no noise, so that costs few bytes.
constexpr double kFormulaErrorShare = 0.5;

/// Nothing if a size or a worst error takes its place.
std::optional<double> meanLimitOf(const Options& options) {
  if (!options[kError] && !options[kQuality] && (options[kMaxSize] || options[kMaxError])) return std::nullopt;
  return options[kError].value_or(kErrorByQuality[qualityIndex(options)]);
}

using ReadSolid = std::variant<Mesh, ClosedMesh>;

std::unique_ptr<Shape> shapeOf(Job& job, const Path& path, const ReadSolid& solid, const MeshRepair& repair) {
  if (const auto* closed = std::get_if<ClosedMesh>(&solid)) return geometry::shapeOfClosed(*closed);
  return aboutFile(path, [&] { return geometry::shapeOfMesh(std::get<Mesh>(solid), repair, job.monitor()); });
}

/// The mean error that a fit aims at.
double meanGoalOf(const Options& options, const UnitFrame& frame) {
  const std::optional<double> bound = options[kMaxError];
  const double mean = meanLimitOf(options).value_or(bound ? kLoosestError : kErrorWhenSizeAlone);
  if (!bound) return mean;
  return std::clamp(kMeanPerMaxError * *bound / length(frame.bounds().size()), kTightestError, mean);
}

/// That goal, or 0 if only a size is asked for.
double heldGoalOf(const Options& options, const UnitFrame& frame) {
  return meanLimitOf(options) || options[kMaxError] ? meanGoalOf(options, frame) : 0;
}

std::vector<Miss> contactMissesOf(const ShapeScore& score, double goal) {
  const ContactError limits = contactLimits(goal);
  std::vector<Miss> misses;
  if (score.contactDistance > limits.distance)
    misses.push_back(missOf(Limit::ContactDistance, limits.distance, score.contactDistance));
  if (score.contactDegrees > limits.degrees)
    misses.push_back(missOf(Limit::ContactDegrees, limits.degrees, score.contactDegrees));
  return misses;
}

/// Gives the job what a model with this score misses of the options' bounds.
void judgeShape(Job& job, const SdfModel& model, const ShapeScore& score, double goal, const Options& options) {
  const std::optional<double> mean = meanLimitOf(options), bound = options[kMaxError];
  const std::string lost = lostPartOf(score, goal);
  if (budgetIsTarget(options)) {
    if (!lost.empty()) job.monitor().note("within its budget, it could not keep " + lost);
    return;
  }
  if (mean && score.mean > *mean) job.miss(missOf(Limit::MeanError, *mean, score.mean));
  if (bound && score.worst > *bound) job.miss(missOf(Limit::MaxError, *bound, score.worst));
  if (goal > 0 && model.isSmooth()) {
    for (const Miss& miss : contactMissesOf(score, goal)) job.miss(miss);
  }
  if (!lost.empty()) job.miss({"shape", "missed its target of keeping " + lost});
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
    const auto shape = shapeOf(job, source.path, read(job, source), file_.repair);
    const ShapeScore score = aboutFile(source.path, [&] { return scoreShape(file_.model, *shape, 0, job.backend()); });
    Result result{.scores = score, .sourceBytes = source.bytes(), .picture = options[kPicture].value_or(Path())};
    if (options.has(kPicture)) result.remarks = writeErrorPicture(job, result.picture, file_.model, *shape, score.mean);
    return result;
  }

  Result verify(Job& job, const Source& source, const Options& target) const override {
    const ReadSolid solid = read(job, source);
    if (std::holds_alternative<ClosedMesh>(solid))
      job.miss(
          {"source", "a distance field holds a solid that was made from this source, and cannot give the source back"});
    const auto shape = shapeOf(job, source.path, solid, file_.repair);
    const double goal = heldGoalOf(target, shape->frame());
    const ShapeScore score = scoreShape(file_.model, *shape, goal, job.backend());
    judgeShape(job, file_.model, score, goal, target);
    return {.scores = score};
  }

  ClosedMesh solid(Job& job, const Options& /*options*/) const override { return solidOfModel(job, file_); }

 private:
  ReadSolid read(Job& job, const Source& source) const {
    Options options;
    if (file_.repair.keepOrientation) options.add(kKeepOrientation, "");
    return readSolid(job, source, options, kStandardError);
  }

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

/// Fills in `faces` if the shape is to be stored as those, and returns the reason either way.
std::string chooseStorage(const Shape& shape, std::optional<Storage> asked, FaceOrigin origin, uint64_t seed,
                          std::optional<FaceStorage>& faces) {
  if (asked == Storage::Faces || (!asked && origin != FaceOrigin::Sampled && !isTooDenseForFaces(shape)))
    faces.emplace(shape, seed);
  if (asked) return "that was asked for";
  if (!faces) return origin == FaceOrigin::Sampled ? "it has no faces of its own" : "it has very many faces";
  if (origin == FaceOrigin::Exact) return "it is made of exact solids";
  if (std::string reason = reasonForFaces(shape, faces->thinParts(), faces->boundary()); !reason.empty()) return reason;
  faces.reset();
  return "it is mostly smooth and thick";
}

Result fitMesh(Job& job, const Source& source, ModelOutput& output, const Options& options) {
  const std::optional<double> bound = options[kMaxError];
  const std::optional<Storage> storage = storageOf(options);
  const Basis basis = basisOf(options);
  if (bound == 0) throw UsageError("--max-error must be above 0 for a mesh: a distance field is never lossless");

  uint64_t sourceBytes = 0;
  for (const Source& operand : operandsOf(source)) sourceBytes += operand.bytes();
  MeshRepair repair = repairOf(options);
  SurfaceLimits limits;
  // A mesh's own shape decides, since a scan is a mesh too.
  FaceOrigin origin = FaceOrigin::Mixed;
  const auto shape = [&] {
    const ReadSolid solid = readSolid(job, source, options, meanLimitOf(options).value_or(kStandardError));
    const auto* closed = std::get_if<ClosedMesh>(&solid);
    if (closed != nullptr) origin = closed->origin;
    if (closed == nullptr && (options.has(kCrop) || options.has(kResolution)))
      throw UsageError("--crop and --resolution do not apply to a mesh; 'skewfield combine' cuts one");
    if (bound) {
      const Box3d bounds =
          closed != nullptr ? closed->mesh.bounds() : std::get<Mesh>(solid).bounds().padded(repair.shell / 2);
      limits.worst = static_cast<float>(std::clamp(*bound / UnitFrame(bounds).scale(), 1e-9, 1.0));
      repair.weldGap = std::min(repair.weldGap, limits.worst);
    }
    return shapeOf(job, source.path, solid, repair);
  }();
  limits.mean = meanGoalOf(options, shape->frame());
  if (holds<Formula>(source) && !boundsTheError(options)) limits.mean *= kFormulaErrorShare;

  const FitSettings settings = output.settings();
  std::optional<FaceStorage> faces;
  std::string reason = chooseStorage(*shape, storage, origin, settings.seed, faces);
  const double goal = heldGoalOf(options, shape->frame());
  FittedShape fitted;
  std::optional<SdfModel> model;
  ShapeScore score;
  const auto fitAndScore = [&] {
    fitted = faces ? faces->fit(repair, limits, settings.budget.maxBytes, job.monitor())
                   : fitShape(*shape, repair, basis, limits, settings, job.trainingBackend(), job.monitor());
    model = decodeSdfFile(Container(fitted.bytes)).model;
    score = scoreShape(*model, *shape, goal, job.backend());
  };
  fitAndScore();
  // Splines round off the ridge in the middle of a wall, and only a fit shows whether that matters.
  const bool wasCutShort = fitted.interrupted || options.has(kTime) || options.has(kSteps) || options.has(kMaxSize);
  if (!storage && !faces && !wasCutShort && !contactMissesOf(score, goal).empty() && !isTooDenseForFaces(*shape)) {
    faces.emplace(*shape, settings.seed);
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

Result describeMesh(Job& job, const Path& path, const Options& /*options*/) {
  const auto read = io::readMeshOrPoints(path, job.monitor());
  if (const auto* mesh = std::get_if<Mesh>(&read))
    return {MeshInfo{mesh->vertices.size(), mesh->faces.size(), mesh->bounds()}};
  const auto& [points, normals] = std::get<PointCloud>(read);
  ScanInfo info{points.size(), !normals.empty()};
  for (const Vec3d& point : points) {
    if (isFinite(point)) info.bounds.include(point);
  }
  return {info};
}

bool holdsASolid(const Source& source) {
  return holds<Mesh>(source) || holds<PointCloud>(source) || holds<ClosedMesh>(source) || holds<Formula>(source) ||
         holds<Recipe>(source);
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
      .options = {{Command::Fit,
                   {&kError, &kMaxError, &kShell, &kKeepOrientation, &kStorage, &kBasis, &kCrop, &kResolution}},
                  {Command::Combine,
                   {&kError, &kMaxError, &kShell, &kKeepOrientation, &kStorage, &kBasis, &kResolution}},
                  {Command::Bake, {&kVoxelSize, &kAs, &kCompression, &kBits, &kTriangles}},
                  {Command::Eval, {&kPicture}}},
      .recognises = io::isReadableMesh,
      .takesArrays = holdsASolid,
      .describeInput = describeMesh,
      .fit = fitMesh,
      .open = openSdf};
  return kind;
}

}  // namespace skewfield
