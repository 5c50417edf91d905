#include "core/view/photo.hpp"
#include "core/voxels/grid_names.hpp"
#include "io/mesh/mesh_file.hpp"
#include "io/vdb/band_file.hpp"
#include "io/vdb/volume_io.hpp"
#include "kinds/common/jobs/field_report.hpp"
#include "kinds/common/jobs/grid_output.hpp"
#include "kinds/common/jobs/kind.hpp"
#include "kinds/radiance/jobs/radiance_bake.hpp"
#include "kinds/radiance/jobs/radiance_jobs.hpp"
#include "kinds/radiance/jobs/view_score.hpp"
#include "kinds/radiance/model/radiance_file.hpp"
#include "kinds/radiance/model/radiance_reader.hpp"

namespace skewfield {
namespace {

/// A little wider than the photos, whose subject may reach their longer side.
constexpr double kFocalShare = 0.85;
constexpr double kMaxDefaultResolution = 512, kMaxDefaultMeshResolution = 320;

const Option<Vec3d> kOrigin{"--origin", parse::point(),
                            "The point of the cameras' world that becomes the bake's origin"};

class RadianceJobs final : public Model {
 public:
  explicit RadianceJobs(RadianceModel model) : model_(std::move(model)) {}

  void describe(Job& job) const override {
    job["kind"] = "radiance";
    job["background"] = model_.frame.unbounded;
    job.say("  kind    radiance field{}", model_.frame.unbounded ? ", with a background beyond its bounds" : "");
    reportBounds(job, model_.frame.bounds);
    job["up"] = toJson(model_.orbit.viewpoint.up);
    job["field"] = describeField(job, model_.field);
  }

  void bake(Job& job, const Path& output, const Options& options) const override {
    const bool mesh = io::isWritableMesh(output);
    if ((!mesh && !io::isVdb(output)) || options[kAs] == GridClass::LevelSet)
      throw UsageError(
          "{}: a radiance field bakes to fog in .vdb or .nvdb, or to .obj, .ply, .stl or .glb; 'render' makes pictures",
          output.string());
    const io::Compression compression = compressionOf(options, output);
    const Vec3d origin = options[kOrigin].value_or(Vec3d{});
    const auto moved = [&](const Box3d& place) { return Box3d{place.low - origin, place.high - origin}; };
    const Box3d box = moved(options[kCrop].value_or(model_.frame.bounds));
    RadianceModel model = model_;
    model.frame.bounds = moved(model.frame.bounds);
    const double side = largest(box.size());
    // Surfaces are sharper than the field's cells, since density is the exponential of what is blended.
    const double usual =
        std::max(model_.cellSize() / 2, side / (mesh ? kMaxDefaultMeshResolution : kMaxDefaultResolution));
    const double voxelSize =
        options[kVoxelSize].value_or(options[kResolution] ? side / *options[kResolution] : std::min(usual, side / 8));
    Volume volume = bakeRadiance(model, job.backend(), box, voxelSize, job.monitor());
    job["voxel_size"] = voxelSize;
    if (mesh)
      return job.writeMesh(output,
                           coloured(job, model, io::meshOfBand(opaqueSurface(volume.grids[0], model_.cellSize()))));
    io::VolumeWriter writer(output, volume.metadata, namesOf(volume.grids), compression);
    uint64_t voxels = 0;
    for (VoxelGrid& grid : volume.grids) voxels += writer.add(std::move(grid), {});
    writer.commit();
    noteIfEmpty(job, voxels, "the bake", options);
    job["active_voxels"] = voxels;
    job.wrote(output, fmt::format("density and color with {} active voxels of size {:.4g}", voxels, voxelSize));
  }

  void compare(Job& job, const Path& source, const Options& options) const override {
    Shots shots = io::readCapture(source, options[kImages].value_or(Path()),
                                  options[kHoldout] ? io::Split::Train : io::Split::Test, job.monitor())
                      .photographed(job.monitor());
    job["kind"] = "radiance";
    reportViews(job, model_, options[kHoldout] ? takeHeldOut(shots, *options[kHoldout]) : shots,
                options[kDownscale].value_or(1), options[kHoldout] ? "held-out" : "given", true);
  }

  Picture render(Job& job, const Camera& camera) const override {
    if (!renderer_) renderer_ = job.backend().rayRenderer(model_.field, model_.medium);
    return renderRadiance(model_, *renderer_, camera, job.monitor());
  }

  Camera frame(Job& /*job*/, const Viewpoint& viewpoint, int width, int height) const override {
    Camera camera = orbitingCamera(model_.frame.bounds.centre(), model_.orbit.distance, viewpoint, width, height);
    camera.focalX = camera.focalY = model_.orbit.focal * kFocalShare * std::min(width, height);
    return camera;
  }
  Viewpoint viewpoint() const override { return model_.orbit.viewpoint; }
  double sweep() const override { return model_.orbit.sweep; }

 private:
  static Mesh coloured(Job& job, const RadianceModel& model, Mesh mesh) {
    std::vector<RadianceSample> samples(mesh.vertices.size());
    sampleRadiance(model, *job.backend().evaluator(model.field), mesh.vertices, samples);
    for (const RadianceSample& point : samples) mesh.colours.push_back(point.colour);
    return mesh;
  }

  RadianceModel model_;
  mutable std::unique_ptr<RayRenderer> renderer_;
};

std::unique_ptr<Model> openRadiance(const Container& file, const Selection& /*selection*/) {
  return std::make_unique<RadianceJobs>(decodeRadianceFile(file));
}

}  // namespace

void reportViews(Job& job, const RadianceModel& model, const Shots& shots, double downscale, std::string_view which,
                 bool listEach) {
  const auto renderer = job.backend().rayRenderer(model.field, model.medium);
  const auto count = static_cast<double>(shots.size());
  const Monitor quiet{{}, {}, job.monitor().wantsStop};
  ViewScore mean{};
  for (size_t at = 0; at < shots.size(); ++at) {
    job.monitor().progress("scoring", static_cast<double>(at) / count);
    const Photo photo = std::move(io::readPhotos({&shots[at], 1}, downscale, listEach ? quiet : Monitor())[0]);
    const ViewScore score =
        scoreView(renderRadiance(model, *renderer, photo.camera, listEach ? quiet : Monitor()), photo);
    job["views"].push_back({{"name", photo.name}, {"psnr", score.psnr}, {"ssim", score.ssim}});
    if (listEach) job.say("  view    {:5.2f} dB  SSIM {:.3f}  {}", score.psnr, score.ssim, photo.name);
    mean = {mean.psnr + score.psnr / count, mean.ssim + score.ssim / count};
  }
  job["psnr"] = mean.psnr;
  job["ssim"] = mean.ssim;
  job.say("  error   {:.2f} dB and SSIM {:.3f}, the mean of {} {} photos", mean.psnr, mean.ssim, shots.size(), which);
}

const Kind& radianceKind() {
  static const Kind kind{
      .reader = radianceReader(),
      .sourceName = "a photo set",
      .modelName = "a radiance field",
      .inputs = "transforms.json, a COLMAP model, or their folder",
      .folderLacks = "no transforms.json and no COLMAP model (for photos alone, COLMAP finds the cameras)",
      .options = {{Command::Fit, {&kImages, &kHoldout, &kDownscale, &kCrop, &kResume}},
                  {Command::Bake, {&kVoxelSize, &kCrop, &kOrigin, &kAs, &kCompression}},
                  {Command::Eval, {&kImages, &kHoldout, &kDownscale}},
                  {Command::Info, {&kImages}}},
      .recognises = io::isCapture,
      .describeInput = describeCapture,
      .fit = fitPhotos,
      .open = openRadiance};
  return kind;
}

}  // namespace skewfield
