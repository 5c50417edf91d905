#include "jobs/grid_output.hpp"
#include "jobs/kind.hpp"
#include "jobs/recipe.hpp"
#include "jobs/render.hpp"
#include "kinds/sdf/jobs/error_picture.hpp"
#include "kinds/sdf/jobs/fit_solid.hpp"
#include "kinds/sdf/jobs/making.hpp"
#include "kinds/sdf/jobs/sdf_bake.hpp"
#include "kinds/sdf/jobs/sdf_options.hpp"
#include "kinds/sdf/jobs/sdf_shader.hpp"
#include "kinds/sdf/jobs/shape_target.hpp"
#include "kinds/sdf/jobs/sphere_tracer.hpp"
#include "kinds/sdf/model/sdf_file.hpp"
#include "kinds/sdf/model/sdf_reader.hpp"

namespace skewfield {
namespace {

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
    const auto shape = shapeOf(job, source.path, read(job, source, options), file_.repair);
    const ShapeScore score = aboutFile(source.path, [&] { return scoreShape(file_.model, *shape, 0, job.backend()); });
    Result result{.scores = score, .sourceBytes = source.bytes(), .picture = options[kPicture].value_or(Path())};
    if (options.has(kPicture)) result.remarks = writeErrorPicture(job, result.picture, file_.model, *shape, score.mean);
    return result;
  }

  Result verify(Job& job, const Source& source, const Options& target) const override {
    const ReadSolid solid = read(job, source, target);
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
  ReadSolid read(Job& job, const Source& source, Options options) const {
    if (file_.repair.keepOrientation) options.add(kKeepOrientation, "");
    return readSolid(job, source, options, kStandardError);
  }

  SdfFile file_;
};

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
  static const OptionList ofCombine{&kError, &kMaxError, &kShell, &kKeepOrientation, &kStorage, &kBasis, &kResolution};
  static const OptionList ofFit = [] {
    OptionList options = ofCombine;
    options.push_back(&kCrop);
    return options;
  }();
  static const Kind kind{.reader = sdfReader(),
                         .sourceName = "a mesh",
                         .modelName = "a distance field",
                         .inputs = io::kReadableMeshes,
                         .options = {{Command::Fit, ofFit},
                                     {Command::Combine, ofCombine},
                                     {Command::Bake, {&kVoxelSize, &kAs, &kCompression, &kBits, &kTriangles}},
                                     {Command::Eval, {&kPicture}}},
                         .recognises = io::isReadableMesh,
                         .takesArrays = holdsASolid,
                         .describeInput = describeMesh,
                         .fit = fitSolidSource,
                         .open = openSdf};
  return kind;
}

}  // namespace skewfield
