#include "kinds/volume/fit/fog_views.hpp"

#include <cfloat>
#include <map>

#include "core/base/parallel.hpp"
#include "core/base/quantile.hpp"
#include "core/voxels/value_survey.hpp"

namespace skewfield {
namespace {

/// Nine in ten of the source's columns have an optical depth under each of the thicknesses in turn.
constexpr double kUsualQuantile = 0.9;
const PerThickness kThicknesses(cpu::kFogThicknesses.data());
/// A voxel this deep is opaque at any thickness. The cap keeps sentinels and infinities finite.
constexpr float kOpaque = 1e30F;
/// An optical depth is capped at this, which keeps the arithmetic out of the slow denormal range.
constexpr float kMaxHalfDepth = 9;
/// A density under this is none, for the same reason.
constexpr float kMinDepth = 1e-12F;
/// The tiles of one size are drawn only if they take at most this many cubes of 8 voxels for each block. They are kept
/// exactly, so leaving them out hides nothing.
constexpr double kTileCubesPerBlock = 4;

/// Groups of 4 cubes a side keep their pixels in cache better than those of 2, but a small grid has too few to share
/// out.
constexpr size_t kCubesForLargeGroups = 32768;

/// An error counts this much in the light, beside what it does in the opacity.
constexpr float kLightExposure = 0.4F;

int pixelOf(int voxel, int axis) {
  return axis == 0 ? voxel & 63 : axis == 1 ? (voxel >> 3 & 56) | (voxel & 7) : voxel >> 3;
}

void addOrigins(const VoxelGrid& grid, bool magnitudes, std::vector<Vec3i>& origins) {
  for (const VoxelBlock& block : grid.blocks) origins.push_back(block.low);
  const auto isDrawn = [&](const VoxelTile& tile) { return tile.active || !magnitudes; };
  std::map<int, double> cubesBySide;
  for (const VoxelTile& tile : grid.tiles)
    cubesBySide[tile.side] += isDrawn(tile) ? std::pow(tile.side / kBlockSide, 3) : 0;
  for (const VoxelTile& tile : grid.tiles) {
    const size_t across = tile.side / kBlockSide, cubes = across * across * across;
    if (!isDrawn(tile) || cubesBySide[tile.side] > kTileCubesPerBlock * static_cast<double>(grid.blocks.size()))
      continue;
    for (size_t cube = 0; cube < cubes; ++cube)
      origins.push_back(tile.low +
                        Vec3<size_t>{cube / across / across, cube / across % across, cube % across}.as<int>() *
                            kBlockSide);
  }
}

PerThickness clearOf(const cpu::FogPatch& patch, int pixel) {
  return {patch.clear[0][pixel], patch.clear[1][pixel], patch.clear[2][pixel], patch.clear[3][pixel]};
}

}  // namespace

FogRenderer::FogRenderer(const VoxelGrid& source, const VoxelGrid* other, const FogReading& reading)
    : reading_(reading) {
  reading_.magnitudes = reading.magnitudes || source.header.type.components > 1;
  std::vector<Vec3i> origins;
  addOrigins(source, reading_.magnitudes, origins);
  if (other != nullptr) addOrigins(*other, reading_.magnitudes, origins);
  std::ranges::sort(origins);
  origins.erase(std::unique(origins.begin(), origins.end()), origins.end());
  for (const Vec3i& low : origins) cubes_.push_back({low});
  parallelFor(patches_.size() + 1,
              [&](size_t task) { task < patches_.size() ? findPatches(static_cast<int>(task)) : findFronts(); });
  // Twice, because the first scale is only there to bring a grid of doubles into the range of a float.
  const Range range = source.header.type.scalar == Scalar::Double ? ordinaryRange(source) : Range{0, 1};
  scale_ = 1 / std::max({range.high, -range.low, 1e-300});
  scale_ /= usualDepth(source);
}

void FogRenderer::findPatches(int axis) {
  std::unordered_map<Vec3i, uint32_t, VoxelHash> known;
  for (Cube& cube : cubes_) {
    Vec3i column = cube.low;
    column[axis] = 0;
    const auto [entry, added] = known.try_emplace(column, patches_[axis].size());
    if (added) patches_[axis].push_back(column);
    cube.patches[axis] = entry->second;
  }
}

void FogRenderer::findFronts() {
  const int shift = cubes_.size() > kCubesForLargeGroups ? 5 : 4;
  std::map<int, std::map<Vec3i, Group>> fronts;
  for (uint32_t cube = 0; cube < cubes_.size(); ++cube) {
    const Vec3i &low = cubes_[cube].low, group{low.x >> shift, low.y >> shift, low.z >> shift};
    fronts[group.x + group.y + group.z][group].push_back(cube);
  }
  for (auto& [sum, groups] : fronts) {
    fronts_.emplace_back();
    for (auto& [place, group] : groups) fronts_.back().push_back(std::move(group));
  }
}

void FogRenderer::read(const VoxelGrid& grid, const VoxelLookup& lookup, const Vec3i& low, Densities& densities) const {
  const ValueType type = grid.header.type;
  const auto scaled = [this](double value) {
    const double density = std::min(value, 2 * reading_.sentinel - value) - reading_.clear;
    return density * scale_ > kMinDepth ? static_cast<float>(std::min<double>(density * scale_, kOpaque)) : 0;
  };
  const auto densityOf = [&](const char* value, bool active) {
    const double first = type.get(value);
    if (!reading_.magnitudes) return scaled(first);
    return !active ? 0
                   : scaled(type.components == 1 ? std::abs(first)
                                                 : std::hypot(first, type.get(value, 1), type.get(value, 2)));
  };
  const VoxelBlock* block = lookup.block(low);
  if (block == nullptr) return densities.fill(densityOf(lookup.at(low).value, lookup.at(low).active));
  if (type.scalar == Scalar::Float && !reading_.magnitudes) {
    std::memcpy(densities.data(), block->values.data(), sizeof densities);
    // The same in floats, with nothing that keeps the compiler from vectorising it.
    const auto toFloat = [](double number) { return static_cast<float>(std::min<double>(number, FLT_MAX)); };
    const float mirror = toFloat(2 * reading_.sentinel), clear = toFloat(reading_.clear), scale = toFloat(scale_);
    for (float& value : densities) {
      const float mirrored = mirror - value, density = ((mirrored < value ? mirrored : value) - clear) * scale;
      const float drawn = density > kMinDepth ? density : 0;
      value = drawn < kOpaque ? drawn : kOpaque;
    }
    return;
  }
  for (size_t voxel = 0; voxel < kBlockVoxels; ++voxel)
    densities[voxel] = densityOf(&block->values[voxel * type.bytes()], block->active[voxel]);
}

void FogRenderer::sweep(const VoxelGrid& grid, int sides,
                        const std::function<void(const Cube&, const Densities&, int)>& use) const {
  const VoxelLookup lookup(grid);
  for (size_t turn = 0; turn < fronts_.size(); ++turn) {
    const std::vector<Group>&low = fronts_[turn], &high = fronts_[fronts_.size() - 1 - turn];
    parallelFor(low.size() + (sides == 2 ? high.size() : 0), [&](size_t index) {
      const bool reversed = index >= low.size();
      const Group& group = reversed ? high[index - low.size()] : low[index];
      Densities densities;
      for (size_t step = 0; step < group.size(); ++step) {
        const Cube& cube = cubes_[group[reversed ? group.size() - 1 - step : step]];
        read(grid, lookup, cube.low, densities);
        use(cube, densities, reversed ? 1 : 0);
      }
    });
  }
}

double FogRenderer::usualDepth(const VoxelGrid& source) const {
  std::array<std::vector<float>, 3> sums;
  for (int axis = 0; axis < 3; ++axis) sums[axis].resize(patches_[axis].size() * 64);
  sweep(source, 1, [&](const Cube& cube, const Densities& densities, int /*side*/) {
    float *alongX = &sums[0][size_t{cube.patches[0]} * 64], *alongY = &sums[1][size_t{cube.patches[1]} * 64],
          *alongZ = &sums[2][size_t{cube.patches[2]} * 64];
    for (size_t row = 0; row < 64; ++row) {
      const Eigen::Array<float, kBlockSide, 1> line(&densities[row * kBlockSide]);
      Eigen::Map<Eigen::Array<float, kBlockSide, 1>>(alongX + row % 8 * 8) += line;
      Eigen::Map<Eigen::Array<float, kBlockSide, 1>>(alongY + row / 8 * 8) += line;
      alongZ[row] += line.sum();
    }
  });
  std::vector<float> depths;
  for (const std::vector<float>& columns : sums)
    std::ranges::copy_if(columns, std::back_inserter(depths), [](float sum) { return sum > 0; });
  if (depths.empty()) return 1;
  return quantile(std::move(depths), kUsualQuantile);
}

// An error in a voxel changes its ray's opacity by as much as passes the whole ray, and its light by about as much as
// reaches the voxel. A thickness counts in proportion and not squared, so that the thickest does not hide the others.
void FogRenderer::expose(const VoxelGrid& grid, double unit,
                         const std::function<void(const Vec3i&, const float*)>& use) const {
  const FogViews whole = render(grid);
  double pixels = 1;
  for (const FogView& view : whole[0]) {
    for (const auto& patch : view)
      pixels += static_cast<double>(std::ranges::count_if(patch.clear[3], [](float clear) { return clear < 1; }));
  }
  const PerThickness weights = kThicknesses * static_cast<float>(std::pow(unit * scale_, 2) / pixels);
  const VoxelLookup lookup(grid);
  for (const bool reversed : {false, true}) {
    std::array<std::vector<PerThickness>, 3> views;
    for (int axis = 0; axis < 3; ++axis) views[axis].resize(patches_[axis].size() * 64, PerThickness::Ones());
    Densities densities, exposures;
    for (size_t turn = 0; turn < cubes_.size(); ++turn) {
      const Cube& cube = cubes_[reversed ? cubes_.size() - 1 - turn : turn];
      read(grid, lookup, cube.low, densities);
      for (int step = 0; step < kBlockVoxels; ++step) {
        const int voxel = reversed ? kBlockVoxels - 1 - step : step;
        const PerThickness through = (-(kThicknesses * densities[voxel]).min(kMaxHalfDepth)).exp();
        PerThickness squares = PerThickness::Zero();
        for (int axis = 0; axis < 3; ++axis) {
          PerThickness& clear = views[axis][size_t{cube.patches[axis]} * 64 + pixelOf(voxel, axis)];
          squares += kLightExposure * clear.square() * through +
                     clearOf(whole[0][axis][cube.patches[axis]], pixelOf(voxel, axis)).square();
          clear = (clear * through).max(cpu::kDarkFog);
        }
        exposures[voxel] = (squares * weights).sum();
      }
      use(cube.low, exposures.data());
    }
  }
}

FogViews FogRenderer::render(const VoxelGrid& grid) const {
  const cpu::FogKernel draw = cpu::bestFogKernel();
  FogViews views;
  parallelFor(3 * views.size(), [&](size_t view) { views[view / 3][view % 3].resize(patches_[view % 3].size()); });
  sweep(grid, 2, [&](const Cube& cube, const Densities& densities, int side) {
    std::array<FogView, 3>& own = views[side];
    draw(densities.data(), {&own[0][cube.patches[0]], &own[1][cube.patches[1]], &own[2][cube.patches[2]]}, side == 1);
  });
  return views;
}

}  // namespace skewfield
