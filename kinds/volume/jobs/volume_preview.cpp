#include "kinds/volume/jobs/volume_preview.hpp"

#include "core/base/parallel.hpp"
#include "core/base/quantile.hpp"
#include "core/base/random.hpp"
#include "core/view/cross_box.hpp"
#include "core/view/film.hpp"
#include "core/voxels/value_survey.hpp"

namespace skewfield {
namespace {

constexpr double kMaxCells = 24e6;        ///< Bounds the memory of a preview.
constexpr double kMaxCellsAcross = 2048;  ///< Bounds the steps along a ray.
constexpr float kStep = 0.7F;             ///< In cells; under one, so that none is skipped.
constexpr float kSolidExtinction = 6;     ///< A level set is opaque within a cell.
/// Values are scaled to this quantile, so that a few hot voxels do not dim the rest.
constexpr double kTopQuantile = 0.98;
/// Less light than this is under one level of an 8-bit picture.
constexpr float kMinTransmittance = 0.004F;
/// How much fire absorbs for what it emits.
constexpr float kFireAbsorption = 0.6F;
/// How dark its smoke is.
constexpr float kSootAlbedo = 0.4F;
/// Sunlight in smoke is the sum of three terms, each falling four times as slowly as the one before.
constexpr float kScatterWeights[] = {0.45F, 0.27F, 0.13F};
/// The optical depth along the box's diagonal, were it all as dense as its densest parts.
constexpr float kThickness = 110;
/// The light of fire along that diagonal, likewise.
constexpr float kFireBrightness = 22;

double topOf(const DenseCube& cube) {
  std::vector<float> positive;
  std::ranges::copy_if(cube.cells(), std::back_inserter(positive), [](float cell) { return cell > 0; });
  return positive.empty() ? 0 : quantile(std::move(positive), kTopQuantile);
}

/// Takes `top` to `scaled`, and caps what is far past it.
void normalise(DenseCube& cube, double top, double scaled) {
  for (float& cell : cube.cells()) cell = top > 0 ? static_cast<float>(std::clamp(cell / top, 0.0, 2.0) * scaled) : 0;
}

/// From dull red through orange to pale yellow.
Vec3f glow(float heat) { return Vec3f{1, 0.06F + 0.36F * heat * heat, 0.07F * heat * heat * heat} * (heat * heat); }

}  // namespace

void Exposure::include(const Exposure& other) {
  *this = {std::max(density, other.density), std::max(heat, other.heat), std::max(reach, other.reach)};
}

double Exposure::extinction() const { return density > 0 ? kThickness / reach : 0; }
double Exposure::flame() const { return heat > 0 ? kFireBrightness / reach : 0; }

ShownValues::ShownValues(const VoxelGrid& grid)
    : lookup_(grid),
      highest_(grid.header.isLevelSet() || grid.header.type.components > 1
                   ? HUGE_VAL
                   : ordinaryRange(grid).widened(kSentinelSpans).high),
      vectors_(grid.header.type.components > 1) {}

std::function<float(const Vec3d&)> ShownValues::reader() const {
  return [this, accessor = lookup_.accessor()](const Vec3d& world) mutable {
    std::array<double, 3> found{};
    accessor.sample(world, found.data());
    const double shown = vectors_ ? length(Vec3d{found[0], found[1], found[2]}) : found[0];
    return std::abs(shown) < 1e30 && shown <= highest_ ? static_cast<float>(shown) : 0;
  };
}

VolumePreview::VolumePreview(const ShownGrids& grids) : solid_(grids.density && grids.density->header.isLevelSet()) {
  const VoxelGrid *density = grids.density ? &*grids.density : nullptr, *fire = grids.fire ? &*grids.fire : nullptr;
  Box3d box;
  double voxelSize = std::numeric_limits<double>::max();
  for (const VoxelGrid* grid : {density, fire}) {
    if (grid == nullptr) continue;
    for (const Vec3d& corner : grid->worldCorners()) box.include(corner);
    voxelSize = std::min(voxelSize, grid->header.placement.voxelSize());
  }
  if (box.empty()) return;
  const Vec3d size = box.size();
  // Small grids get finer cells, or their light would be as blocky as they are.
  cellSize_ = std::max({std::min(voxelSize, largest(size) / 128), std::cbrt(size.x * size.y * size.z / kMaxCells),
                        largest(size) / kMaxCellsAcross});
  corner_ = box.low - Vec3d::all(2 * cellSize_);
  size_ = floorOf(size / cellSize_) + Vec3i::all(5);
  extinction_ = density != nullptr ? resample(*density) : DenseCube(size_);
  if (solid_) {
    const auto width = static_cast<float>(std::max(cellSize_, voxelSize));
    for (float& cell : extinction_.cells()) cell = kSolidExtinction * std::clamp(0.5F - cell / (4 * width), 0.0F, 1.0F);
  }
  if (fire != nullptr) heat_ = resample(*fire);
}

Exposure VolumePreview::exposure() const {
  return {solid_ ? 0 : topOf(extinction_), topOf(heat_), length(size_.as<double>()) * cellSize_};
}

void VolumePreview::expose(const Exposure& exposure) {
  if (!solid_) normalise(extinction_, exposure.density, exposure.extinction() * cellSize_);
  normalise(heat_, exposure.heat, 1);
  flame_ = static_cast<float>(exposure.flame() * cellSize_);
}

DenseCube VolumePreview::resample(const VoxelGrid& grid) const {
  const ShownValues values(grid);
  DenseCube cube(size_);
  parallelFor(size_.x, [&](size_t x) {
    const auto valueAt = values.reader();
    for (Vec3i at{static_cast<int>(x), 0, 0}; at.y < size_.y; ++at.y) {
      for (at.z = 0; at.z < size_.z; ++at.z)
        cube[at] = valueAt(corner_ + (at.as<double>() + Vec3d::all(0.5)) * cellSize_);
    }
  });
  return cube;
}

/// Sweeps the box a slice at a time, from the side that faces the light.
DenseCube VolumePreview::opticalDepthToward(const Vec3f& light) const {
  const Vec3f size = highest(light, -light);
  const int axis = size.x == largest(size)   ? 0
                   : size.y == largest(size) ? 1
                                             : 2,
            u = axis == 0 ? 1 : 0, v = axis == 2 ? 1 : 2;
  const Vec3f step = light / size[axis];
  DenseCube depth(size_);
  std::vector<float> slice(static_cast<size_t>(size_[u]) * size_[v]);
  for (int done = 1; done < size_[axis]; ++done) {
    const auto cellAt = [&](size_t index) {
      Vec3i at;
      at[axis] = light[axis] > 0 ? size_[axis] - 1 - done : done;
      at[u] = static_cast<int>(index / size_[v]);
      at[v] = static_cast<int>(index % size_[v]);
      return at;
    };
    parallelRuns(slice.size(), 8192, [&](size_t begin, size_t end) {
      for (size_t index = begin; index < end; ++index) {
        const Vec3f before = cellAt(index).as<float>() + Vec3f::all(0.5F) + step;
        slice[index] = depth.blend(before) + extinction_.blend(before) * length(step);
      }
    });
    for (size_t index = 0; index < slice.size(); ++index) depth[cellAt(index)] = slice[index];
  }
  return depth;
}

Pixel VolumePreview::march(const Vec3d& eye, const Vec3d& direction, const Vec3f& light, const DenseCube& shade) const {
  constexpr Vec3f kSun{1.0F, 0.94F, 0.84F};
  constexpr Vec3f kSky{0.07F, 0.09F, 0.13F};
  constexpr Vec3f kClay{0.78F, 0.66F, 0.54F};
  const auto [enter, leave] = crossBox({{}, size_.as<double>()}, eye, direction);
  if (!(enter < leave)) return {};
  const Vec3f start = (eye + direction * enter).as<float>(), way = direction.as<float>();
  const float fireScale = flame_ * kStep;
  Vec3f colour;
  float clear = 1, before = 0;
  // A random start trades bands for fine noise.
  const float jitter = Random(std::hash<double>()(direction.x + 3 * direction.y)).uniform();
  for (float step = jitter; step * kStep < leave - enter && clear > kMinTransmittance; ++step) {
    const Vec3f point = start + way * (step * kStep);
    const float extinction = extinction_.blend(point), heat = heat_.cells().empty() ? 0 : heat_.blend(point);
    if (solid_ && extinction > kSolidExtinction / 2) {
      const Vec3f hit = point - way * (kStep * (extinction - kSolidExtinction / 2) / (extinction - before));
      const auto fall = [&](const Vec3f& along) {
        return extinction_.blend(hit - along) - extinction_.blend(hit + along);
      };
      const Vec3f normal = normalised(Vec3f{fall({kStep, 0, 0}), fall({0, kStep, 0}), fall({0, 0, kStep})});
      const float lit = std::max(0.0F, dot(normal, light)) * std::exp(-0.1F * shade.blend(hit + normal * 4));
      return {colour + kClay * (kSun * lit + kSky * (1.5F - dot(normal, way))) * clear, 1};
    }
    before = extinction;
    if (heat > 0) {
      colour += glow(heat) * (fireScale * clear);
      clear *= std::exp(-kFireAbsorption * fireScale * heat * heat);
    }
    if (solid_ || extinction <= 0) continue;
    // The slower falls stand in for light that has scattered many times.
    const float depth = shade.blend(point), stopped = clear * (1 - std::exp(-extinction * kStep));
    const float faint = std::exp(-depth / 16), soft = faint * faint * faint * faint;
    colour += (kSun * (kScatterWeights[0] * soft * soft * soft * soft + kScatterWeights[1] * soft +
                       kScatterWeights[2] * faint) +
               kSky) *
              (stopped * (flame_ > 0 ? kSootAlbedo : 1));
    clear -= stopped;
  }
  return {colour, 1 - clear};
}

Picture VolumePreview::render(const Camera& camera, const Monitor& monitor) const {
  if (extinction_.cells().empty())
    return {camera.width, camera.height, std::vector<Pixel>(static_cast<size_t>(camera.width) * camera.height)};
  const Vec3f light = normalised(camera.up * 0.8 - camera.right * 0.7 - camera.forward * 0.45).as<float>();
  const DenseCube shade = opticalDepthToward(light);
  const Vec3d eye = (camera.position - corner_) / cellSize_;
  const Shader shader = [&](std::span<const Vec3d> directions, std::span<Pixel> results) {
    for (size_t ray = 0; ray < directions.size(); ++ray) results[ray] = march(eye, directions[ray], light, shade);
  };
  return renderPicture(camera, solid_ ? 2 : 1, shader, monitor);
}

}  // namespace skewfield
