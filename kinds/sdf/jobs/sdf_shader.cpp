#include "kinds/sdf/jobs/sdf_shader.hpp"

#include <cfloat>

#include "core/spline/block_tree.hpp"

namespace skewfield {
namespace {

constexpr std::string_view kSplinesCode =
#include "kinds/sdf/jobs/splines.glsl.inc"
    ;
constexpr std::string_view kFacesCode =
#include "kinds/sdf/jobs/faces.glsl.inc"
    ;
constexpr std::string_view kFaceRaysCode =
#include "kinds/sdf/jobs/face_rays.glsl.inc"
    ;
constexpr std::string_view kDistanceCode =
#include "kinds/sdf/jobs/distance.glsl.inc"
    ;

static_assert(sizeof(SparseBlock) == 14 * sizeof(float) && kBlockSpan == 7 && block_lookup::kLevelBits == 4 &&
                  sizeof(BoxTree::Node) == 56 * sizeof(float) && sizeof(FaceTree::Leaf) == 96 * sizeof(float) &&
                  sizeof(FaceTree::Dipoles) == 104 * sizeof(float),
              "the shaders count on this layout");

/// A page's coefficients are rounded to this many unit lengths. It is far under a pixel, and halves their bytes.
constexpr float kPageQuantum = 0x1p-17F;
/// Distances in cells start from this many across.
constexpr double kSurfaceCellsAcross = 192;

void addSplines(io::ShaderModel& shader, const SdfModel& model, float quantum) {
  // In the order of a BlockTreeView, whose initialisers run in turn.
  constexpr const char* kNames[] = {"top",    "children",    "values",     "sparse_children",
                                    "sparse", "term_values", "term_places"};
  size_t next = 0;
  const BlockTree tree(std::get<SplineField>(model.field));
  const BlockTreeView view = tree.view([&]<typename T>(const std::vector<T>& array) {
    if constexpr (std::is_same_v<T, float>) {
      std::vector<float> kept = array;
      for (float& value : kept) value = quantum > 0 ? std::rint(value / quantum) * quantum : value;
      shader.addArray(kNames[next++], kept);
    } else {
      shader.addArray(kNames[next++], array);
    }
    return array.data();
  });
  shader.add("descents", view.descents);
  shader.addArray("anchors", model.anchors);
  shader.add("anchor_count", static_cast<int32_t>(model.anchors.size()));
  shader.add("domain_low", model.domain().low);
  shader.addConstant("finest", kFinestSplineLevel);
  shader.addConstant("top_level", kTopLevel);
  shader.addConstant("top_side", kTopSide);
  shader.addConstant("shrink", kSplineShrink);
  shader.addBoxSpline();
  shader.addCode(kSplinesCode);
}

/// A bound on the children that wait during a descent.
int mostWaitingIn(const BoxTree& tree) {
  std::vector<int> below(tree.nodes().size() + 1);
  for (size_t node = tree.nodes().size(); node-- > 0;) {
    for (const int32_t child : tree.nodes()[node].children)
      below[node] = std::max(below[node], BoxTree::kWidth + (child > 0 ? below[child] : 0));
  }
  return below[0] + 1;
}

void addFaces(io::ShaderModel& shader, const SdfModel& model) {
  const FaceSolid solid(*model.faces(), model.frame, model.enclosed);
  for (const auto& [start, tree] : {std::pair("", &solid.boundary()), std::pair("sheet_", &solid.sheets())}) {
    shader.add(fmt::format("{}faces", start), static_cast<int32_t>(tree->size()));
    shader.addArray(fmt::format("{}nodes", start), tree->boxes().nodes());
    shader.addArray(fmt::format("{}leaves", start), tree->leaves());
  }
  shader.addArray("dipoles", solid.boundary().dipoles());
  shader.addArray("neighbours", solid.neighbours());
  shader.add("half_shell", model.faces()->halfShell);
  shader.add("trusted_reach", static_cast<float>(std::min<double>(solid.trustedReach(), FLT_MAX)));
  shader.addConstant("most_waiting",
                     std::max(mostWaitingIn(solid.boundary().boxes()), mostWaitingIn(solid.sheets().boxes())));
  shader.addCode(kFacesCode);
}

io::ShaderModel unitShaderOf(const SdfModel& model, float quantum) {
  io::ShaderModel shader;
  shader.add("origin", model.frame.toWorld({}).as<float>());
  shader.add("scale", static_cast<float>(model.frame.scale()));
  shader.add("outside", model.enclosed ? -1.0F : 1.0F);
  shader.add("domain_high", model.domain().high);
  model.isSmooth() ? addSplines(shader, model, quantum) : addFaces(shader, model);
  return shader;
}

}  // namespace

io::ShaderModel distanceShaderOf(const SdfModel& model) {
  if (std::holds_alternative<Field>(model.field))
    throw Error("no shader reads a field of the linear basis; fit its mesh again without --basis, or bake to .ktx2");
  io::ShaderModel shader = unitShaderOf(model, 0);
  shader.addCode(kDistanceCode);
  return shader;
}

Scene sceneOfSurface(Job& job, const SdfModel& model, const SceneLimits& limits) {
  const Box3d box{model.frame.toWorld({}), model.frame.toWorld(model.frame.domain().high.as<double>())};
  Scene scene{.sort = Scene::Sort::Surface, .box = box, .enclosed = model.enclosed};
  if (limits.coarseness == 1 && !std::holds_alternative<Field>(model.field)) {
    io::ShaderModel shader = unitShaderOf(model, kPageQuantum);
    if (model.faces() != nullptr && model.faces()->sheets.faces.empty() && !model.enclosed)
      shader.addCode(kFaceRaysCode);
    scene.setShader(shader);
    return scene;
  }
  scene.setCells(box, model.frame.scale() / kSurfaceCellsAcross, limits);
  const Sdf sdf(model, job.backend());
  scene.addDistances(
      [&](std::span<const Vec3d> places, std::span<double> values) { sdf.worldDistances(places, values); });
  return scene;
}

}  // namespace skewfield
