#include "core/train/fit_field.hpp"
#include "geometry/mesh_shape.hpp"
#include "io/mesh/mesh_file.hpp"
#include "io/vdb/band_file.hpp"
#include "io/vdb/volume_io.hpp"
#include "kinds/common/jobs/field_report.hpp"
#include "kinds/common/jobs/grid_output.hpp"
#include "kinds/common/jobs/kind.hpp"
#include "kinds/sdf/fit/sdf_task.hpp"
#include "kinds/sdf/jobs/sample_band.hpp"
#include "kinds/sdf/jobs/sphere_tracer.hpp"
#include "kinds/sdf/model/sdf_file.hpp"
#include "kinds/sdf/model/sdf_reader.hpp"

namespace skewfield {
namespace {

const Option<double> kError{"--error", parse::real("E", 1e-6, 0.01),
                            "The mean surface error, as a share of the bounding-box diagonal"};
const Option<double> kShell{"--shell", parse::real("T", kMinLength, kMaxLength),
                            "The thickness to give open sheets, in the mesh's units"};

constexpr double kErrorByQuality[] = {3e-4, 1e-4, 3e-5};
/// With only a size to aim at, a fit still stops here.
constexpr double kErrorWhenSizeAlone = 1e-5;
constexpr int kDefaultResolution = 256;
constexpr size_t kSurfacePoints = 200000, kSpacePoints = 200000;
/// Not the training's, so the report is on points that the fit never saw.
constexpr uint64_t kReportSeed = ~uint64_t{0} / 3;

std::unique_ptr<Shape> loadShape(Job& job, const Path& path, double shell) {
  job.monitor().progress("reading", 0);
  const Mesh mesh = io::readMesh(path);
  job.monitor().progress("reading", 1);
  return aboutFile(path, [&] { return geometry::shapeOfMesh(mesh, shell, job.monitor()); });
}

double reportError(Job& job, const SdfModel& model, const Shape& shape) {
  const Sdf sdf(model, job.backend());
  // Through world space, because the source may have other bounds than the model was fitted to.
  const DistanceFunction distances = [&](std::span<const Vec3f> points, std::span<float> results) {
    std::vector<Vec3d> world(points.size());
    std::vector<double> values(points.size());
    for (size_t at = 0; at < points.size(); ++at) world[at] = shape.frame().toWorld(points[at].as<double>());
    sdf.worldDistances(world, values);
    for (size_t at = 0; at < points.size(); ++at) results[at] = static_cast<float>(values[at] / shape.frame().scale());
  };
  const SurfaceError error = SurfaceErrorMeter(shape, kSurfacePoints, kReportSeed).measure(distances);
  const double wrongSign = wrongSignShare(shape, distances, kSpacePoints);
  job["mean"] = error.mean;
  job["p99"] = error.p99;
  job["slope"] = error.slope;
  job["normal_degrees"] = error.normalDegrees;
  job["wrong_sign_share"] = wrongSign;
  job.say("  error   mean {:.2e} of the diagonal ({:.2g} units), 99% within {:.2e}", error.mean,
          error.mean * length(shape.frame().bounds().size()), error.p99);
  job.say("  field   slope {:.3f}, normals off by {:.1f} degrees, wrong sign in {:.2g}% of the box", error.slope,
          error.normalDegrees, 100 * wrongSign);
  return error.mean;
}

class SdfJobs final : public Model {
 public:
  explicit SdfJobs(SdfFile file) : file_(std::move(file)) {}

  Camera frame(Job& /*job*/, const Viewpoint& viewpoint, int width, int height) const override {
    std::vector<Vec3d> points;
    for (const Vec3f& anchor : file_.model.anchors) points.push_back(file_.model.frame.toWorld(anchor.as<double>()));
    return framingCamera(points, viewpoint, width, height);
  }

  void describe(Job& job) const override {
    job["kind"] = "sdf";
    job.say("  kind    signed distance field");
    reportBounds(job, bounds());
    job["field"] = describeField(job, file_.model.field);
  }

  void bake(Job& job, const Path& output, const Options& options) const override {
    const bool mesh = io::isWritableMesh(output), fog = options[kAs] == GridClass::Fog;
    if (!mesh && !io::isVdb(output)) {
      throw UsageError("{}: a distance field bakes to .vdb, .nvdb, .obj, .ply, .stl or .glb; 'render' makes pictures",
                       output.string());
    }
    if (mesh && options[kAs]) throw UsageError("--as applies to .vdb and .nvdb, not to a mesh");
    const io::Compression compression = compressionOf(options, output);
    const double voxelSize =
        options[kVoxelSize].value_or(largest(bounds().size()) / options[kResolution].value_or(kDefaultResolution));
    NarrowBand band = sampleNarrowBand(Sdf(file_.model, job.backend()), voxelSize, job.monitor());
    job["voxel_size"] = voxelSize;
    if (mesh) {
      job.writeMesh(output, io::meshOfBand(std::move(band)));
    } else {
      const uint64_t voxels = io::writeBand(output, std::move(band), fog, compression);
      noteIfEmpty(job, voxels, "the bake", options);
      job["active_voxels"] = voxels;
      job.wrote(output, fmt::format("a {} with {} active voxels of size {:.4g}", fog ? "fog volume" : "level set",
                                    voxels, voxelSize));
    }
  }

  Picture render(Job& job, const Camera& camera) const override {
    return renderSurface(file_.model, job.backend(), camera, job.monitor());
  }

  void compare(Job& job, const Path& source, const Options& /*options*/) const override {
    job["kind"] = "sdf";
    const auto shape = loadShape(job, source, file_.shell);
    aboutFile(source, [&] { reportError(job, file_.model, *shape); });
  }

 private:
  const Box3d& bounds() const { return file_.model.frame.bounds(); }

  SdfFile file_;
};

void fitMesh(Job& job, const Path& input, const Path& output, const Options& options) {
  const bool sizeAlone = options[kMaxSize] && !options[kError] && !options[kQuality];
  const double target =
      options[kError].value_or(sizeAlone ? kErrorWhenSizeAlone : kErrorByQuality[qualityIndex(options)]);
  const double shell = options[kShell].value_or(0);
  const auto shape = loadShape(job, input, shell);
  const Backend& backend = job.trainingBackend();

  SdfTask task(*shape, shell, latticeOf(options), seedOf(options));
  Goal goal = limitsOf(job, options);
  goal.error = task.outputError(target);
  job.monitor().throwIfStopped();
  const FittedField fitted = fitField(task, backend, goal, job.monitor());

  const std::string bytes = task.encode(fitted.field);
  const SdfFile decoded = decodeSdfFile(Container(bytes));
  writeFile(output, bytes);
  job["kind"] = "sdf";
  job["steps"] = fitted.steps;
  job.wrote(output, "a signed distance field");
  job.compareSizes(output, input);
  const double mean = reportError(job, decoded.model, *shape);
  reportOutcome(job, limitsOf(job, options), bytes.size(), fitted.interrupted,
                sizeAlone || mean <= target ? "" : fmt::format("a mean error of {:.2e}", target));
}

void describeMesh(Job& job, const Path& path, const Options& /*options*/) {
  const Mesh mesh = io::readMesh(path);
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
  static const Kind kind{
      .reader = sdfReader(),
      .sourceName = "a mesh",
      .modelName = "a distance field",
      .inputs = io::kReadableMeshes,
      .options = {{Command::Fit, {&kError, &kShell}}, {Command::Bake, {&kVoxelSize, &kAs, &kCompression}}},
      .recognises = io::isReadableMesh,
      .describeInput = describeMesh,
      .fit = fitMesh,
      .open = openSdf};
  return kind;
}

}  // namespace skewfield
