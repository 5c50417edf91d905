#include "kinds/radiance/jobs/radiance_bake.hpp"

#include <cfloat>

#include "core/base/parallel.hpp"

namespace skewfield {
namespace {

constexpr double kMaxAcross = 4096;                  ///< Bounds the search for occupied blocks.
constexpr double kFarthestIndex = 1 << 20;           ///< Further out, the grid gets an origin of its own.
constexpr size_t kMaxBakedBlocks = size_t{1} << 20;  ///< Both grids then take about 9 GB.
constexpr size_t kBlocksPerReport = 2048;
/// A part with less than this share of all the opacity is a floater.
constexpr double kMinShare = 5e-4;
/// The optical depth, across the scene, of the faintest matter that is kept.
constexpr double kFaintest = 0.3;
/// The largest optical depth across a voxel.
constexpr double kThickestVoxel = 3;

constexpr double kLeastHalf = 0x1p-14;  ///< The smallest normal half float.
constexpr double kLargestHalf = 65504;  ///< The largest half float.
/// The significant bits of a density that are kept. The rest would be noise that no compressor can shrink.
constexpr int kDensityBits = 5;
/// With this many, a colour stays finer than the steps of an 8-bit picture.
constexpr int kColourBits = 8;

float toBits(float value, int bits) {
  const uint32_t last = 1U << (FLT_MANT_DIG - bits);
  return std::bit_cast<float>((std::bit_cast<uint32_t>(value) + last / 2) & ~(last - 1));
}

struct BakedBlock {
  VoxelBlock density, colour;
  double opacity = 0;
};

class Baker {
 public:
  Baker(const RadianceModel& model, const Backend& backend, const Box3d& box, double voxelSize)
      : model_(model), evaluator_(backend.evaluator(model.field)), box_(box), voxel_(voxelSize) {
    const Vec3d centre = box.centre() / voxelSize;
    placement_.axes = {Vec3d{voxelSize, 0, 0}, Vec3d{0, voxelSize, 0}, Vec3d{0, 0, voxelSize}};
    if (largest(highest(centre, -centre)) > kFarthestIndex) {
      placement_.origin = box.centre();
      placement_.mapType = "UniformScaleTranslateMap";
    }
  }

  const Placement& placement() const { return placement_; }

  std::vector<Vec3i> occupiedBlocks() const {
    const auto blockOf = [&](const Vec3d& world) { return floorOf(placement_.toIndex(world) / kBlockSide); };
    const Vec3i first = blockOf(box_.low), last = blockOf(box_.high);
    std::vector<Vec3i> origins;
    for (int x = first.x; x <= last.x; ++x) {
      for (int y = first.y; y <= last.y; ++y) {
        for (int z = first.z; z <= last.z; ++z) {
          if (mayHoldDensity(Vec3i{x, y, z} * kBlockSide)) origins.push_back(Vec3i{x, y, z} * kBlockSide);
        }
      }
      if (origins.size() > kMaxBakedBlocks)
        throw Error("the grids would pass the limit of {} million voxels; use larger voxels",
                    kMaxBakedBlocks * kBlockVoxels / 1000000);
    }
    return origins;
  }

  BakedBlock bake(const Vec3i& low) const {
    // With a margin, because a renderer blends in the colours of empty voxels beside the surface.
    constexpr int kSide = kBlockSide + 2;
    const auto indexOf = [](const Vec3i& at) { return ((at.x + 1) * kSide + at.y + 1) * kSide + at.z + 1; };
    std::vector<Vec3d> points;
    for (int at = 0; at < kSide * kSide * kSide; ++at)
      points.push_back(placement_.toWorld(
          (low + Vec3i{at / (kSide * kSide), at / kSide % kSide, at % kSide} - Vec3i::all(1)).as<double>()));
    std::vector<RadianceSample> samples(points.size());
    sampleRadiance(model_, *evaluator_, points, samples);
    const double faintest = kFaintest / model_.frame.scale();
    std::vector<bool> near(points.size());
    for (int at = 0; at < std::ssize(points); ++at) {
      // Blending would spread an opaque voxel's density over its neighbours, and fatten every surface.
      samples[at].density = samples[at].density < faintest || box_.clamp(points[at]) != points[at]
                                ? 0
                                : std::min(samples[at].density, static_cast<float>(kThickestVoxel / voxel_));
      near[at] = samples[at].density > 0;
    }
    for (const int stride : {1, kSide, kSide * kSide}) {
      const std::vector<bool> before = near;
      for (int at = stride; at + stride < std::ssize(near); ++at)
        near[at] = before[at - stride] || before[at] || before[at + stride];
    }

    BakedBlock block{{low, {}, std::string(kBlockVoxels * sizeof(float), '\0')},
                     {low, {}, std::string(kBlockVoxels * sizeof(Vec3f), '\0')}};
    for (size_t voxel = 0; voxel < kBlockVoxels; ++voxel) {
      const int at = indexOf(voxelOffset(static_cast<int>(voxel)));
      if (!near[at]) continue;
      block.density.active[voxel] = samples[at].density > 0;
      block.colour.active[voxel] = true;
      ValueType().set(&block.density.values[voxel * sizeof(float)], 0, toBits(samples[at].density, kDensityBits));
      for (int channel = 0; channel < 3; ++channel) {
        ValueType().set(&block.colour.values[voxel * sizeof(Vec3f)], channel,
                        ValueType{.half = true}.rounded(toBits(samples[at].colour[channel], kColourBits)));
      }
      block.opacity += std::min(1.0, samples[at].density * voxel_);
    }
    return block.colour.active.any() ? block : BakedBlock{};
  }

 private:
  bool mayHoldDensity(const Vec3i& low) const {
    Box3f footprint;
    for (int corner = 0; corner < 8; ++corner)
      footprint.include(model_.frame.toField(
          placement_.toWorld((low - Vec3i::all(1) + cubeCorner(corner) * (kBlockSide + 1)).as<double>())));
    const int side = model_.medium.occupancy.side / kClearanceSide;
    const auto cell = [side](float coordinate) { return cellAlong(side, coordinate); };
    for (int z = cell(footprint.low.z); z <= cell(footprint.high.z); ++z) {
      for (int y = cell(footprint.low.y); y <= cell(footprint.high.y); ++y) {
        for (int x = cell(footprint.low.x); x <= cell(footprint.high.x); ++x) {
          if (model_.medium.clearance[(z * side + y) * side + x] == 0) return true;
        }
      }
    }
    return false;
  }

  const RadianceModel& model_;
  std::unique_ptr<Evaluator> evaluator_;
  Box3d box_;
  double voxel_;
  Placement placement_;
};

/// The blocks are in ascending order.
void dropFloaters(std::vector<BakedBlock>& blocks) {
  double total = 0;
  for (const BakedBlock& block : blocks) total += block.opacity;
  std::vector<bool> seen(blocks.size());
  for (size_t start = 0; start < blocks.size(); ++start) {
    if (seen[start]) continue;
    seen[start] = true;
    std::vector<size_t> part{start};
    double opacity = 0;
    for (size_t next = 0; next < part.size(); ++next) {
      opacity += blocks[part[next]].opacity;
      for (int side = 0; side < 6; ++side) {
        const Vec3i low =
            blocks[part[next]].colour.low + cubeCorner(1 << side % 3) * (side < 3 ? kBlockSide : -kBlockSide);
        const size_t found =
            std::ranges::lower_bound(blocks, low, {}, [](const BakedBlock& block) { return block.colour.low; }) -
            blocks.begin();
        if (found == blocks.size() || blocks[found].colour.low != low || seen[found]) continue;
        seen[found] = true;
        part.push_back(found);
      }
    }
    for (const size_t member : part) {
      if (opacity < kMinShare * total) blocks[member].colour.active.reset();
    }
  }
  std::erase_if(blocks, [](const BakedBlock& block) { return block.colour.active.none(); });
}

GridHeader headerOf(const char* name, int components, bool half, const Placement& placement) {
  GridHeader header{{.components = components, .half = half},
                    Value(components * sizeof(float), '\0'),
                    placement,
                    {{"name", "string", name}, {"creator", "string", "Skewfield"}}};
  if (components == 1) header.metadata.push_back({"class", "string", "fog volume"});
  if (half) header.metadata.push_back({"is_saved_as_half_float", "bool", Value(1, '\1')});
  return header;
}

}  // namespace

Volume bakeRadiance(const RadianceModel& model, const Backend& backend, const Box3d& box, double voxelSize,
                    const Monitor& monitor) {
  const double across = largest(box.size()) / voxelSize;
  if (!(across >= 1 && across <= kMaxAcross * 1.0001))
    throw Error("voxels of size {:g} make it {:.3g} voxels across; that must be 1 to {}", voxelSize, across,
                kMaxAcross);
  const Baker baker(model, backend, box, voxelSize);
  const std::vector<Vec3i> origins = baker.occupiedBlocks();
  std::vector<BakedBlock> blocks(origins.size());
  for (size_t done = 0; done < origins.size(); done += kBlocksPerReport) {
    monitor.progress("baking", static_cast<double>(done) / static_cast<double>(origins.size()));
    monitor.throwIfStopped();
    parallelFor(std::min(kBlocksPerReport, origins.size() - done),
                [&](size_t at) { blocks[done + at] = baker.bake(origins[done + at]); });
  }
  std::erase_if(blocks, [](const BakedBlock& block) { return block.colour.active.none(); });
  dropFloaters(blocks);
  if (blocks.empty()) throw Error("it has nothing in the region to bake");
  // Density is per world unit, so in a scene of odd units it needs whole floats.
  const bool halfDensity =
      kFaintest / model.frame.scale() >= kLeastHalf && 2 * kThickestVoxel / voxelSize <= kLargestHalf;
  Volume volume{
      {{headerOf("density", 1, halfDensity, baker.placement())}, {headerOf("color", 3, true, baker.placement())}}};
  for (BakedBlock& block : blocks) {
    if (block.density.active.any()) volume.grids[0].blocks.push_back(std::move(block.density));
    volume.grids[1].blocks.push_back(std::move(block.colour));
  }
  monitor.progress("baking", 1);
  return volume;
}

}  // namespace skewfield
