#include "geometry/mesh_shape.hpp"
#include "io/mesh/mesh_file.hpp"
#include "jobs/field_report.hpp"
#include "jobs/grid_output.hpp"
#include "jobs/kind.hpp"
#include "jobs/render.hpp"
#include "kinds/sdf/fit/fit_shape.hpp"
#include "kinds/sdf/jobs/error_picture.hpp"
#include "kinds/sdf/jobs/sdf_bake.hpp"
#include "kinds/sdf/jobs/shape_report.hpp"
#include "kinds/sdf/jobs/sphere_tracer.hpp"
#include "kinds/sdf/model/sdf_file.hpp"
#include "kinds/sdf/model/sdf_reader.hpp"

namespace skewfield {
namespace {

enum class Basis { Smooth, Linear };
constexpr double kTightestError = 1e-6, kLoosestError = 0.01;

const Option<Basis> kBasis{"--basis", parse::choice<Basis>({{"smooth", Basis::Smooth}, {"linear", Basis::Linear}}),
                           "How a distance field blends its vertices (default: smooth, but linear on a grid)"};
const Option<bool> kKeepOrientation{"--keep-orientation", parse::flag(),
                                    "Trust the way that faces point, as for a room"};
const Option<double> kError{"--error", parse::real("E", kTightestError, kLoosestError),
                            "The mean surface error, as a share of the bounding-box diagonal"};
const Option<double> kShell{"--shell", parse::real("T", kMinLength, kMaxLength),
                            "The thickness to give open sheets, in the mesh's units"};

constexpr double kErrorByQuality[] = {3e-4, 1e-4, 3e-5};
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

Mesh readSource(Job& job, const Path& path) {
  job.monitor().progress("reading", 0);
  Mesh mesh = io::readMesh(path, job.monitor());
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

/// Measures and reports a model, and gives the job what it misses of the options' bounds.
ShapeScore judgeShape(Job& job, const SdfModel& model, const Shape& shape, const Options& options) {
  const std::optional<double> mean = meanLimitOf(options), bound = options[kMaxError];
  ShapeScore score = reportShapeError(job, model, shape, mean || bound ? meanGoalOf(options, shape.frame()) : 0);
  if (budgetIsTarget(options)) {
    if (!score.lost.empty()) job.monitor().note("within its budget, it could not keep " + score.lost);
    return score;
  }
  if (mean && score.mean > *mean) job.miss(missOf(Limit::MeanError, *mean, score.mean));
  if (bound && score.worst > *bound) job.miss(missOf(Limit::MaxError, *bound, score.worst));
  if (!score.lost.empty()) job.miss({"shape", "missed its target of keeping " + score.lost});
  return score;
}

class SdfJobs final : public Model {
 public:
  explicit SdfJobs(SdfFile file) : file_(std::move(file)) {}

  Camera frame(Job& job, const Viewpoint& viewpoint, int width, int height) const override {
    return framingCamera(outlineOf(file_.model, job.backend()), viewpoint, width, height);
  }

  void describe(Job& job) const override {
    job["kind"] = "sdf";
    job.say("  kind    signed distance field");
    reportBounds(job, bounds());
    job["field"] = std::visit([&](const auto& field) { return describeField(job, field); }, file_.model.field);
  }

  void bake(Job& job, const Path& output, const Options& options) const override {
    bakeDistanceField(job, file_, output, options);
  }

  Picture render(Job& job, const Camera& camera) const override {
    return renderSurface(file_.model, job.backend(), camera, job.monitor());
  }

  void compare(Job& job, const Path& /*model*/, const Path& source, const Options& options) const override {
    job["kind"] = "sdf";
    const auto shape = shapeOf(job, source, readSource(job, source), file_.repair);
    const ShapeScore score = aboutFile(source, [&] { return reportShapeError(job, file_.model, *shape, 0); });
    if (const std::optional<Path> picture = options[kPicture])
      writeErrorPicture(job, *picture, file_.model, *shape, score.mean);
  }

  void verify(Job& job, const Path& source, const Options& target) const override {
    const auto shape = shapeOf(job, source, readSource(job, source), file_.repair);
    judgeShape(job, file_.model, *shape, target);
  }

 private:
  const Box3d& bounds() const { return file_.model.frame.bounds(); }

  SdfFile file_;
};

void fitMesh(Job& job, const Path& input, ModelOutput& output, const Options& options) {
  const std::optional<double> bound = options[kMaxError];
  const bool linear = options[kBasis] == Basis::Linear || latticeOf(options) == Lattice::Grid;
  if (linear && options[kBasis] == Basis::Smooth) throw UsageError("--basis smooth needs the simplex lattice");
  if (linear && bound) throw UsageError("--max-error needs the smooth basis");
  if (bound == 0) throw UsageError("--max-error must be above 0 for a mesh: a distance field is never lossless");

  const uint64_t sourceBytes = fileSize(input);
  ShapeFitSettings settings{
      .linear = linear ? std::optional(latticeOf(options)) : std::nullopt,
      .seed = seedOf(options),
      .repair = {options[kShell].value_or(0), geometry::kUsualWeldGap, options[kKeepOrientation].value_or(false)}};
  const auto shape = [&] {
    const Mesh mesh = readSource(job, input);
    if (bound) {
      settings.maxError = static_cast<float>(
          std::clamp(*bound / UnitFrame(mesh.bounds().padded(settings.repair.shell / 2)).scale(), 1e-9, 1.0));
      settings.repair.weldGap = std::min(settings.repair.weldGap, settings.maxError);
    }
    return shapeOf(job, input, mesh, settings.repair);
  }();
  settings.goal = output.limits();
  settings.goal.error = meanGoalOf(options, shape->frame());

  const FittedShape fitted = fitShape(*shape, job.trainingBackend(), settings, job.monitor());
  output.writer().addAll(fitted.bytes);
  job["kind"] = "sdf";
  job["steps"] = fitted.steps;
  const ShapeScore score = judgeShape(job, decodeSdfFile(Container(fitted.bytes)).model, *shape, options);
  output.finish(
      {"a signed distance field", {.mean = score.mean, .worst = score.worst}, sourceBytes, fitted.interrupted});
}

void describeMesh(Job& job, const Path& path, const Options& /*options*/) {
  const Mesh mesh = io::readMesh(path, job.monitor());
  job["kind"] = "mesh";
  job["vertices"] = mesh.vertices.size();
  job["triangles"] = mesh.faces.size();
  job.say("  kind    mesh of {} vertices and {} triangles", mesh.vertices.size(), mesh.faces.size());
  reportBounds(job, mesh.bounds());
}

std::unique_ptr<Model> openSdf(const Container& file, const Selection& /*selection*/) {
  return std::make_unique<SdfJobs>(decodeSdfFile(file));
}

}  // namespace

const Kind& sdfKind() {
  static const Kind kind{.reader = sdfReader(),
                         .sourceName = "a mesh",
                         .modelName = "a distance field",
                         .inputs = io::kReadableMeshes,
                         .options = {{Command::Fit, {&kError, &kMaxError, &kShell, &kKeepOrientation, &kBasis}},
                                     {Command::Bake, {&kVoxelSize, &kAs, &kCompression, &kTriangles}},
                                     {Command::Eval, {&kPicture}}},
                         .recognises = io::isReadableMesh,
                         .describeInput = describeMesh,
                         .fit = fitMesh,
                         .open = openSdf};
  return kind;
}

}  // namespace skewfield
