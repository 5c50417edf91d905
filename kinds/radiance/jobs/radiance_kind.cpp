#include "core/view/photo.hpp"
#include "core/voxels/grid_names.hpp"
#include "io/mesh/simplify.hpp"
#include "io/solve/footage.hpp"
#include "jobs/grid_output.hpp"
#include "jobs/kind.hpp"
#include "kinds/radiance/jobs/depth_fusion.hpp"
#include "kinds/radiance/jobs/radiance_bake.hpp"
#include "kinds/radiance/jobs/radiance_jobs.hpp"
#include "kinds/radiance/jobs/radiance_scene.hpp"
#include "kinds/radiance/model/radiance_file.hpp"
#include "kinds/radiance/model/radiance_reader.hpp"

namespace skewfield {
namespace {

/// A little wider than the photos, whose subject may reach their longer side.
constexpr double kFocalShare = 0.85;
constexpr double kMaxDefaultResolution = 480;      ///< Keeps a default bake quick to load and render.
constexpr double kMaxDefaultMeshResolution = 256;  ///< A finer mesh would only be simplified again.
/// Colours are kept at the vertices, so by default flat parts keep some too.
constexpr size_t kDefaultTriangles = 200000;

const Option<Vec3d> kOrigin{"--origin", parse::point(),
                            "The point of the cameras' world that becomes the bake's origin"};

/// The shortest turn that takes `up` to y, which is up in glTF.
void standUpright(Mesh& mesh, const Vec3d& up) {
  const double sine = std::hypot(up.x, up.z);
  const Vec3d axis = sine > 0 ? Vec3d{-up.z, 0, up.x} / sine : Vec3d{1, 0, 0};
  for (Vec3d& vertex : mesh.vertices)
    vertex = vertex * up.y + cross(axis, vertex) * sine + axis * (dot(axis, vertex) * (1 - up.y));
}

class RadianceJobs final : public Model {
 public:
  explicit RadianceJobs(const Container& file) : file_(file), model_(decodeRadianceFile(file)) {}

  Contents describe(Job& /*job*/) const override {
    return RadianceInfo{model_.frame.bounds, infoOf(model_.field), model_.orbit.viewpoint.up, model_.frame.unbounded};
  }

  Result bake(Job& job, const Path& output, const Options& options) const override {
    const bool mesh = io::isWritableMesh(output);
    if ((!mesh && !io::isVdb(output)) || options[kAs] == GridClass::LevelSet)
      throw UsageError(
          "{}: a radiance field bakes to fog in .vdb or .nvdb, or to .obj, .ply, .stl or .glb; 'render' makes pictures",
          output.empty() ? "an array" : output.string());
    const io::GridFileFormat format = gridFormatOf(job, options, output);
    const Vec3d origin = options[kOrigin].value_or(Vec3d{});
    if (mesh) return {.written = bakeMesh(job, output, origin, options)};
    const auto moved = [&](const Box3d& place) { return Box3d{place.low - origin, place.high - origin}; };
    RadianceModel model = model_;
    model.frame.bounds = moved(model.frame.bounds);
    const double voxelSize = voxelSizeOf(options, kMaxDefaultResolution);
    Volume volume = bakeRadiance(model, job.backend(), moved(boxOf(options)), voxelSize, job.monitor());
    io::VolumeWriter writer(output, volume.metadata, namesOf(volume.grids), format);
    uint64_t voxels = 0;
    for (VoxelGrid& grid : volume.grids) voxels += writer.add(std::move(grid), {});
    writer.commit();
    noteIfEmpty(job, voxels, "the bake", options);
    const std::string what = fmt::format("density and color with {} active voxels of size {:.4g}", voxels, voxelSize);
    return {.written = Written{.path = output, .what = what, .activeVoxels = voxels, .voxelSize = voxelSize}};
  }

  Result compare(Job& job, const Path& model, const Source& given, const Options& options) const override {
    const Path& source = given.path;
    const bool footage = io::isFootage(source);
    const io::Capture capture = io::readCapture(footage ? io::camerasFoundFor(source, model) : source,
                                                footage ? io::photoFolderOf(source) : options[kImages].value_or(Path()),
                                                options[kHoldout] ? io::Split::Train : io::Split::Test, job.monitor());
    Shots shots = shotsOf(capture, options, job.monitor());
    mendPosesBy(job, model_, shots);
    return {.scores = scoreViews(job, model_, options[kHoldout] ? takeHeldOut(shots, *options[kHoldout]) : shots,
                                 options[kDownscale].value_or(1), options[kHoldout] ? "held-out" : "given", true)};
  }

  Result verify(Job& job, const Source& /*source*/, const Options& /*target*/) const override {
    job.miss(
        {"photos",
         "a radiance field is a scene, and cannot give its photos back; keep them. 'eval' scores it against them"});
    return {};
  }

  ClosedMesh solid(Job& job, const Options& options) const override { return {surface(job, options)}; }

  Picture render(Job& job, const Camera& camera) const override {
    if (!renderer_) renderer_ = model_.renderer(job.backend());
    return renderRadiance(model_, *renderer_, camera, job.monitor());
  }

  Camera frame(Job& /*job*/, const Viewpoint& viewpoint, int width, int height) const override {
    Camera camera = orbitingCamera(model_.frame.bounds.centre(), model_.orbit.distance, viewpoint, width, height);
    camera.focalX = camera.focalY = model_.orbit.focal * kFocalShare * std::min(width, height);
    return camera;
  }
  Scene scene(Job& job, const Options& /*options*/, const SceneLimits& limits) const override {
    return sceneOfRadiance(job, model_, limits);
  }
  Viewpoint viewpoint() const override { return model_.orbit.viewpoint; }
  double sweep() const override { return model_.orbit.sweep; }

 private:
  Box3d boxOf(const Options& options) const { return options[kCrop].value_or(model_.frame.bounds); }

  double voxelSizeOf(const Options& options, double mostAcross) const {
    const double side = largest(boxOf(options).size());
    // Surfaces are sharper than the field's cells, since density is the exponential of what is blended.
    const double usual = std::max(model_.cellSize() / 2, side / mostAcross);
    return options[kVoxelSize].value_or(options[kResolution] ? side / *options[kResolution]
                                                             : std::min(usual, side / 8));
  }

  Mesh surface(Job& job, const Options& options) const {
    const std::optional<std::string> recorded = file_.readOptional(kSightsChunk);
    return fusedSurface(model_, recorded ? decodeSights(*recorded, model_.frame) : sightsOnOrbit(model_),
                        boxOf(options), voxelSizeOf(options, kMaxDefaultMeshResolution), job.backend(), job.monitor());
  }

  Written bakeMesh(Job& job, const Path& output, const Vec3d& origin, const Options& options) const {
    const Mesh dense = surface(job, options);
    const size_t most = options[kTriangles].value_or(std::min(kDefaultTriangles, dense.faces.size() / 2));
    Mesh mesh = io::decimated(dense, most, options.has(kTriangles));
    std::vector<RadianceSample> samples(mesh.vertices.size());
    sampleRadiance(model_, *job.backend().evaluator(model_.field), mesh.vertices, samples);
    for (const RadianceSample& point : samples) mesh.colours.push_back(point.colour);
    for (Vec3d& vertex : mesh.vertices) vertex = vertex - origin;
    if (extensionOf(output) == ".glb") standUpright(mesh, model_.orbit.viewpoint.up);
    Written written = writeMeshTo(output, mesh);
    written.voxelSize = voxelSizeOf(options, kMaxDefaultMeshResolution);
    return written;
  }

  Container file_;
  RadianceModel model_;
  mutable std::unique_ptr<RayRenderer> renderer_;
};

std::unique_ptr<Model> openRadiance(const Container& file, const Selection& /*selection*/) {
  return std::make_unique<RadianceJobs>(file);
}

}  // namespace

const Kind& radianceKind() {
  static const Kind kind{
      .reader = radianceReader(),
      .sourceName = "a photo set",
      .modelName = "a radiance field",
      .inputs = "a folder of photos, a video, transforms.json or a COLMAP model",
      .folderLacks = "no photos, no transforms.json and no COLMAP model",
      .options = {{Command::Fit, {&kImages, &kMasks, &kHoldout, &kDownscale, &kCrop, &kResume}},
                  {Command::Bake, {&kVoxelSize, &kCrop, &kOrigin, &kTriangles, &kAs, &kCompression, &kBits}},
                  {Command::Eval, {&kImages, &kMasks, &kHoldout, &kDownscale}},
                  {Command::Info, {&kImages}}},
      .recognises = [](const Path& input) { return io::isCapture(input) || io::isFootage(input); },
      .describeInput = describeCapture,
      .fit = fitPhotos,
      .open = openRadiance,
      .solids = {{&kCrop, &kResolution}}};
  return kind;
}

}  // namespace skewfield
