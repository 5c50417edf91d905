#include "kinds/volume/jobs/grid_shader.hpp"

#include <map>

#include "core/voxels/voxel_lookup.hpp"
#include "kinds/volume/model/field_grid.hpp"
#include "kinds/volume/model/spline_density.hpp"

namespace skewfield {
namespace {

constexpr std::string_view kNodesCode =
#include "kinds/volume/jobs/nodes.glsl.inc"
    ;
constexpr std::string_view kVoxelsCode =
#include "kinds/volume/jobs/voxels.glsl.inc"
    ;

static_assert(sizeof(NodeTableView::Node) == 40 * sizeof(float) && node_lookup::kKeyBits == 10,
              "the shader counts on this layout");

/// Its table is then 256 MB.
constexpr double kMostTableBlocks = 1 << 26;
/// Twice their place must fit in a signed word, and their bytes in a buffer.
constexpr size_t kMostShaderValues = size_t{1} << 29;

/// `turned` takes an offset in voxels to the shader's own space, whose origin is at the voxel `origin`.
void addPlacement(io::ShaderModel& shader, const Placement& placement, const Vec3i& origin,
                  const std::function<Vec3d(const Vec3d&)>& turned) {
  const Placement linear{.axes = placement.axes};
  shader.add("origin", placement.toWorld(origin.as<double>()).as<float>());
  for (int axis = 0; axis < 3; ++axis)
    shader.add(fmt::format("along_{}", "xyz"[axis]),
               turned(linear.toIndex(cubeCorner(1 << axis).as<double>())).as<float>());
}

io::ShaderModel shaderOfField(const SplineDensity& density, const Placement& placement) {
  io::ShaderModel shader;
  addPlacement(shader, placement, density.lattice().centre,
               [&](const Vec3d& offset) { return density.lattice().skewed(offset); });
  const NodeTableView table = density.nodes();
  shader.add("peak", static_cast<float>(density.curve().peak));
  shader.add("power", density.curve().power);
  shader.add("live", static_cast<int32_t>(table.liveKeys.size()));
  shader.addArray("keys", table.liveKeys);
  shader.addArray("arounds", table.arounds);
  shader.addArray("finest", table.finest);
  shader.addArray("nodes", table.nodes);
  shader.addArray("masks", table.masks);
  shader.addArray("firsts", table.firsts);
  shader.addConstant("middle", static_cast<int>(DensityLattice::kMiddle));
  shader.addConstant("first_node", kFirstNode);
  shader.addConstant("quantum", kPackedQuantum);
  shader.addConstant("floor", kDensityFloor);
  shader.addBoxSpline();
  shader.addCode(kNodesCode);
  return shader;
}

io::ShaderModel shaderOfVoxels(const VoxelGrid& grid) {
  const GridHeader& header = grid.header;
  Box3d box;
  for (const VoxelBlock& block : grid.blocks) box.include(block.low.as<double>());
  for (const VoxelTile& tile : grid.tiles) {
    for (const int along : {0, tile.side - kBlockSide}) box.include(tile.low.as<double>() + Vec3d::all(along));
  }
  if (box.empty()) box.include({});
  const Vec3d across = box.size() / kBlockSide + Vec3d::all(1);
  if (across.x * across.y * across.z > kMostTableBlocks || grid.blocks.size() * kBlockVoxels > kMostShaderValues)
    throw Error("grid '{}' is too large, or spread too widely, for a shader's buffer; bake it to .nvdb", header.name());
  const VoxelLookup lookup(grid);
  std::vector<int32_t> table;
  std::vector<float> values;
  std::map<const char*, int32_t> entries;
  for (Vec3i at; at.x < across.x; ++at.x) {
    for (at.y = 0; at.y < across.y; ++at.y) {
      for (at.z = 0; at.z < across.z; ++at.z) {
        const auto [first, stride] = lookup.valuesOf((box.low + at.as<double>() * kBlockSide).as<int>());
        const auto [entry, added] = entries.try_emplace(first, 2 * values.size() + (stride > 0 ? 1 : 0));
        for (size_t voxel = 0; added && voxel < (stride > 0 ? kBlockVoxels : 1); ++voxel)
          values.push_back(static_cast<float>(header.type.get(first + voxel * stride)));
        table.push_back(entry->second);
      }
    }
  }
  io::ShaderModel shader;
  addPlacement(shader, header.placement, box.low.as<int>(), std::identity());
  shader.add("voxel_size", static_cast<float>(header.placement.voxelSize()));
  shader.add("background", static_cast<float>(header.type.get(header.background.data())));
  shader.add("blocks", across.as<float>());
  shader.addArray("table", table);
  shader.addArray("values", values);
  constexpr std::string_view kMark = "VALUE";
  std::string code(kVoxelsCode);
  for (size_t at = 0; (at = code.find(kMark, at)) != std::string::npos;)
    code.replace(at, kMark.size(), header.isLevelSet() ? "distance" : "density");
  shader.addCode(code);
  return shader;
}

}  // namespace

io::ShaderModel gridShaderOf(const StoredGrid& grid, const Backend& backend) {
  const GridHeader& header = grid.header;
  if (!header.type.isReal() || header.type.components != 1 || header.placement.frustum)
    throw Error("a shader takes a grid of floats or doubles that is not a frustum; bake '{}' to .ktx2 or .dds",
                header.name());
  // A network is too slow for a shader, so a neural field goes as its voxels.
  const auto density = std::dynamic_pointer_cast<const SplineDensity>(densityOf(grid));
  return density ? shaderOfField(*density, header.placement) : shaderOfVoxels(grid.decode(backend));
}

}  // namespace skewfield
