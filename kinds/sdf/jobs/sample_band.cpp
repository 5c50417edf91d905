#include "kinds/sdf/jobs/sample_band.hpp"

#include <bit>

#include "core/base/parallel.hpp"

namespace skewfield {
namespace {

constexpr double kMaxVoxelsAcross = 16384;  ///< Bounds the time and the memory of a bake.
constexpr double kFarthestIndex = 1 << 20;  ///< Further out, the grid gets an origin of its own.
constexpr size_t kMaxBandBlocks = size_t{1} << 22;
constexpr size_t kBlocksPerTask = 16;
constexpr size_t kBlocksPerReport = 8192;
/// Near thin parts the field overstates the distance, so a cube is passed over only with this much to spare.
constexpr float kCaution = 1.5F;
/// Half of a cube's diagonal, in sides.
constexpr float kCubeRadius = 0.87F;
/// The surface may stray this share of the model's size past the mesh's bounds.
constexpr double kBoundsMargin = 0.02;
constexpr int kSide = NarrowBand::kBlockSide;

class BandSampler {
 public:
  BandSampler(const Sdf& sdf, Beyond beyond, NarrowBand& band)
      : sdf_(sdf),
        beyond_(beyond),
        band_(band),
        unitOrigin_(sdf.frame().toUnit(band.origin)),
        unitVoxel_(band.voxelSize / sdf.frame().scale()) {}

  /// The lowest voxels of the blocks that may touch the band.
  std::vector<Vec3i> findBlocks() {
    const Box3d box =
        sdf_.frame().bounds().padded(margin() * sdf_.frame().scale() + (NarrowBand::kHalfWidth + 1) * band_.voxelSize);
    int side = static_cast<int>(std::bit_ceil(static_cast<unsigned>(largest(box.size()) / band_.voxelSize) + kSide));
    const Vec3i first = floorOf((box.low - band_.origin) / (band_.voxelSize * side)) * side;
    std::vector<Vec3i> cubes{first};
    for (; side >= kSide; side /= 2) {
      cubes = childrenNearSurface(cubes, side);
      // A surface meets about four times as many cubes at each finer level.
      const double growth = side > 8 * kSide ? 0 : static_cast<double>(side) * side / (kSide * kSide);
      if (static_cast<double>(cubes.size()) * std::max(1.0, growth) > kMaxBandBlocks) {
        throw Error("the band would pass the limit of {} million voxels; use larger voxels",
                    kMaxBandBlocks * 512 / 1000000);
      }
    }
    return cubes;
  }

  void sampleBlocks(std::span<const Vec3i> origins, std::span<std::unique_ptr<NarrowBand::Block>> blocks) const {
    std::vector<Vec3f> points;
    for (const Vec3i& low : origins) {
      for (int at = 0; at < kSide * kSide * kSide; ++at) {
        points.push_back(unitPoint((low + Vec3i{at / (kSide * kSide), at / kSide % kSide, at % kSide}).as<double>()));
      }
    }
    const std::vector<float> distances = sdf_.faces() != nullptr ? bandDistances(points) : voxelDistances(points);
    for (size_t at = 0; at < origins.size(); ++at) {
      const auto own =
          std::span(distances).subspan(at * distances.size() / origins.size(), distances.size() / origins.size());
      if (std::ranges::min(own) >= NarrowBand::kHalfWidth) continue;
      blocks[at] = std::make_unique<NarrowBand::Block>();
      blocks[at]->low = origins[at];
      std::ranges::copy(own, blocks[at]->distances.begin());
    }
  }

 private:
  /// In unit lengths. A wall that is cut off keeps a voxel of inside between its two bands.
  double margin() const {
    return std::max(kBoundsMargin, sdf_.enclosed() ? (2 * NarrowBand::kHalfWidth + 1) * unitVoxel_ : 0);
  }

  void giveOutside(const std::vector<Vec3f>& points, std::vector<float>& distances) const {
    const UnitFrame& frame = sdf_.frame();
    const Box3f walls =
        Box3f{frame.toUnit(frame.bounds().low).as<float>(), frame.toUnit(frame.bounds().high).as<float>()}.padded(
            static_cast<float>(margin()));
    for (size_t at = 0; at < points.size(); ++at) {
      const Vec3f past = highest(points[at] - walls.high, walls.low - points[at]);
      distances[at] = beyond_ == Beyond::Negated
                          ? -distances[at]
                          : std::max(distances[at], length(highest(past, {})) + std::min(0.0F, largest(past)));
    }
  }

  Vec3f unitPoint(const Vec3d& index) const { return (unitOrigin_ + index * unitVoxel_).as<float>(); }

  std::vector<float> voxelDistances(const std::vector<Vec3f>& points) const {
    std::vector<float> distances(points.size());
    sdf_.unitDistances(points, distances);
    if (sdf_.enclosed()) giveOutside(points, distances);
    for (float& distance : distances) distance /= static_cast<float>(unitVoxel_);
    return distances;
  }

  /// Faces take longer to ask than a field, but their distance is true. So one voxel in eight tells whether the others
  /// of its cube are in the band, and stands in for those that are not.
  std::vector<float> bandDistances(const std::vector<Vec3f>& points) const {
    constexpr size_t kWithinCube = size_t{kSide} * kSide + kSide + 1;
    std::vector<float> distances(points.size());
    const auto fill = [&](const auto& isWanted) {
      std::vector<size_t> indices;
      std::vector<Vec3f> wanted;
      for (size_t at = 0; at < points.size(); ++at) {
        if (!isWanted(at)) continue;
        indices.push_back(at);
        wanted.push_back(points[at]);
      }
      const std::vector<float> found = voxelDistances(wanted);
      for (size_t at = 0; at < found.size(); ++at) distances[indices[at]] = found[at];
    };
    fill([&](size_t at) { return (at & kWithinCube) == 0; });
    for (size_t at = 0; at < points.size(); ++at) distances[at] = distances[at & ~kWithinCube];
    fill([&](size_t at) {
      const float away = std::sqrt(static_cast<float>(std::popcount(at & kWithinCube)));
      return away > 0 && std::abs(distances[at]) < NarrowBand::kHalfWidth + away;
    });
    return distances;
  }

  std::vector<Vec3i> childrenNearSurface(const std::vector<Vec3i>& parents, int side) {
    std::vector<Vec3i> children, kept;
    std::vector<Vec3f> centres;
    for (const Vec3i& parent : parents) {
      for (int corner = 0; corner < 8; ++corner) {
        children.push_back(parent + cubeCorner(corner) * side);
        centres.push_back(unitPoint(children.back().as<double>() + Vec3d::all((side - 1) / 2.0)));
      }
    }
    const std::vector<float> distances = voxelDistances(centres);
    const float radius =
        (sdf_.faces() != nullptr ? 1 : kCaution) * kCubeRadius * static_cast<float>(side - 1) + NarrowBand::kHalfWidth;
    for (size_t at = 0; at < children.size(); ++at) {
      if (std::abs(distances[at]) <= radius) kept.push_back(children[at]);
      if (distances[at] < -radius) band_.inside.push_back({children[at], side});
    }
    return kept;
  }

  const Sdf& sdf_;
  Beyond beyond_;
  NarrowBand& band_;
  Vec3d unitOrigin_;
  double unitVoxel_;
};

}  // namespace

NarrowBand sampleNarrowBand(const Sdf& sdf, double voxelSize, Beyond beyond, const Monitor& monitor) {
  const Box3d& bounds = sdf.frame().bounds();
  const double across = largest(bounds.size()) / voxelSize;
  if (!(across >= 1 && across <= kMaxVoxelsAcross * 1.0001)) {
    throw Error("voxels of size {:g} make it {:.3g} voxels across; that must be 1 to {}", voxelSize, across,
                kMaxVoxelsAcross);
  }
  NarrowBand band{.voxelSize = voxelSize};
  // Grids that share the world's origin combine without resampling, so it moves only when indices would be huge.
  const Vec3d centre = bounds.centre() / voxelSize;
  if (largest(highest(centre, -centre)) > kFarthestIndex) {
    band.origin = Vec3d{std::round(centre.x), std::round(centre.y), std::round(centre.z)} * voxelSize;
  }
  BandSampler sampler(sdf, beyond, band);
  const std::vector<Vec3i> origins = sampler.findBlocks();
  band.blocks.resize(origins.size());
  for (size_t done = 0; done < origins.size(); done += kBlocksPerReport) {
    monitor.progress("baking", static_cast<double>(done) / static_cast<double>(origins.size()));
    monitor.throwIfStopped();
    parallelRuns(std::min(kBlocksPerReport, origins.size() - done), kBlocksPerTask, [&](size_t begin, size_t end) {
      sampler.sampleBlocks(std::span(origins).subspan(done + begin, end - begin),
                           std::span(band.blocks).subspan(done + begin));
    });
  }
  std::erase(band.blocks, nullptr);
  monitor.progress("baking", 1);
  return band;
}

}  // namespace skewfield
