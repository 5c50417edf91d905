#include "kinds/volume/fit/grid_error.hpp"

#include <atomic>
#include <numeric>

#include "core/voxels/voxel_lookup.hpp"

namespace skewfield {
namespace {

/// A typical size counts as at least this share of the peak, so that a solver's dust does not set the error.
constexpr double kLeastSize = 1e-3;
/// Fog under this share of its peak is left to the look, which weighs it as a picture does.
constexpr double kFaintFog = 0.02;
/// In voxels. All the neighbours of a change of sign lie within it.
constexpr double kSurfaceReach = 1.75;
/// Few, since each has its own histograms.
constexpr size_t kMaxRuns = 32;

/// Of sizes, on the logarithmic scale that the top half of a float makes.
class Histogram {
 public:
  void add(double size) {
    if (counts_.empty()) counts_.resize(kBins);
    ++counts_[std::bit_cast<uint32_t>(static_cast<float>(std::fmin(size, 1e38))) >> 16];
  }
  void merge(const Histogram& other) {
    counts_.resize(std::max(counts_.size(), other.counts_.size()));
    for (size_t bin = 0; bin < other.counts_.size(); ++bin) counts_[bin] += other.counts_[bin];
  }
  /// A bound from above or from below.
  double median(bool above) const {
    const double half = std::accumulate(counts_.begin(), counts_.end(), 0.0) / 2;
    uint32_t bin = 0;
    for (double sum = 0; bin < counts_.size() && (sum += counts_[bin]) < half + (above ? 0.5 : 0);) ++bin;
    return bin == 0 ? 0 : std::bit_cast<float>((bin + (above ? 1 : 0)) << 16);
  }

 private:
  static constexpr size_t kBins = 1 << 15;

  std::vector<double> counts_;
};

/// A neighbourhood is an eighth of a block. Larger ones would let an edge excuse the plain tissue beside it.
constexpr size_t kNeighbourhoodVoxels = kBlockVoxels / 8;

/// Calls `use(voxel)` for the active voxels of one of a block's eight neighbourhoods.
template <typename Use>
void forNeighbours(const VoxelMaskWords& active, size_t octant, Use use) {
  // A word has the voxels of one x, and these are those with y and z under 4.
  constexpr uint64_t kQuadrant = 0x0f0f0f0f;
  const size_t firstX = octant & 4;
  for (size_t x = firstX; x < firstX + 4; ++x) {
    for (uint64_t bits = active[x] & kQuadrant << (16 * (octant & 2) + 4 * (octant & 1)); bits != 0; bits &= bits - 1)
      use(64 * x + std::countr_zero(bits));
  }
}

class ErrorSums {
 public:
  ErrorSums(const GridTraits& traits, bool typical) : traits_(&traits), typical_(typical) {
    for (const Survey& survey : traits.components)
      components_.emplace_back(survey, traits.clearAir ? *traits.clearAir + kFaintFog * survey.peak : -HUGE_VAL);
  }

  /// The active voxels of one neighbourhood, a component after another.
  struct Neighbourhood {
    size_t count = 0;
    std::array<std::array<double, kNeighbourhoodVoxels>, 3> source, result;
  };

  /// Each voxel stands for `weight` of them in the plain means. A tile counts as one block at most in the other
  /// measures, so that it cannot excuse the rest.
  void add(const Neighbourhood& voxels, double weight) {
    const double reach = kSurfaceReach * traits_->voxelLength.value_or(0);
    for (size_t component = 0; component < components_.size(); ++component) {
      const auto source = std::span(voxels.source[component]).first(voxels.count);
      components_[component].add(source, voxels.result[component]);
      if (weight > 1 && traits_->components[component].ordinary.holds(source[0]))
        components_[component].addRepeats(kBlockVoxels - 1);
      double sum = 0, squares = 0;
      for (size_t at = 0; at < voxels.count; ++at) {
        const double miss = missBetween(source[at], voxels.result[component][at]);
        sum += miss;
        squares += miss * miss;
        if (std::abs(source[at]) < reach) surfaceSum_ += miss, ++surfaceCount_;
      }
      sum_ += sum * weight;
      squares_ += squares * weight;
    }
    if (typical_) addSizes(voxels);
  }

  void merge(const ErrorSums& other) {
    for (size_t component = 0; component < components_.size(); ++component)
      components_[component].merge(other.components_[component]);
    sum_ += other.sum_;
    squares_ += other.squares_;
    surfaceSum_ += other.surfaceSum_;
    surfaceCount_ += other.surfaceCount_;
    sizes_.merge(other.sizes_);
    misses_.merge(other.misses_);
    sameActive = sameActive && other.sameActive;
  }

  double typical() const { return misses_.median(true) / std::max(sizes_.median(false), kLeastSize); }

  GridError error(double activeVoxels) const {
    const double values = std::max(1.0, activeVoxels * static_cast<double>(components_.size()));
    GridError error{.rmse = std::sqrt(squares_ / values), .mean = sum_ / values, .peak = traits_->peak()};
    for (size_t index = 0; index < components_.size(); ++index) {
      const double peak = traits_->components[index].peak;
      error.componentRmse =
          std::max(error.componentRmse, components_[index].rmse() * (peak > 0 ? error.peak / peak : 1));
      error.local = std::max(error.local, peak > 0 ? components_[index].local() : 0);
      error.worst = std::max(error.worst, components_[index].worst());
    }
    if (typical_) error.typical = typical();
    if (traits_->voxelLength) error.surface = surfaceSum_ / std::max(1.0, surfaceCount_) / *traits_->voxelLength;
    return error;
  }

  bool sameActive = true;

 private:
  void addSizes(const Neighbourhood& voxels) {
    const double perPeak = traits_->peak() > 0 ? 1 / traits_->peak() : 1;
    const std::array<double, 3>& centre = traits_->centre.value();
    for (size_t at = 0; at < voxels.count; ++at) {
      double sizes = 0, misses = 0;
      bool ordinary = true;
      for (size_t component = 0; component < components_.size(); ++component) {
        const double value = voxels.source[component][at];
        ordinary = ordinary && traits_->components[component].ordinary.holds(value);
        sizes += std::pow(value - centre[component], 2);
        misses += std::pow(missBetween(value, voxels.result[component][at]), 2);
      }
      if (!ordinary || sizes == 0) continue;
      sizes_.add(std::sqrt(sizes) * perPeak);
      misses_.add(std::sqrt(misses) * perPeak);
    }
  }

  const GridTraits* traits_;
  bool typical_;
  std::vector<ComponentError> components_;
  double sum_ = 0, squares_ = 0, surfaceSum_ = 0, surfaceCount_ = 0;
  Histogram sizes_, misses_;
};

/// The largest error among the voxels of blocks that only the result has active, as a field's are around its edges.
double worstSpill(const VoxelGrid& source, const VoxelGrid& result) {
  const VoxelLookup lookup(source);
  const ValueType type = result.header.type;
  double worst = 0;
  for (const VoxelBlock& block : result.blocks) {
    const VoxelBlock* own = lookup.block(block.low);
    const VoxelAccessor::Values values = lookup.valuesOf(block.low);
    forActiveVoxels(block, [&](size_t voxel) {
      for (int component = 0; component < type.components && (own == nullptr || !own->active[voxel]); ++component) {
        worst = std::max(worst, std::abs(type.get(&block.values[voxel * type.bytes()], component) -
                                         source.header.type.get(values.first + voxel * values.stride, component)));
      }
    });
  }
  return worst;
}

}  // namespace

ErrorMeter::ErrorMeter(const VoxelGrid& source, GridTraits traits, Measures measures, const VoxelGrid* other)
    : source_(source),
      traits_(std::move(traits)),
      activeVoxels_(source.activeVoxels()),
      typical_(measures.typical && traits_.centre) {
  for (size_t fog = 0; fog < traits_.fogs.size() && measures.look; ++fog)
    looks_.emplace_back(source, other, traits_.fogs[fog]);
  if (measures.normals && traits_.voxelLength) normals_.emplace(source, *traits_.voxelLength);
}

bool ErrorMeter::takesEveryMeasure() const {
  return looks_.size() == traits_.fogs.size() && typical_ == traits_.centre.has_value() &&
         normals_.has_value() == traits_.voxelLength.has_value();
}

GridError ErrorMeter::measure(const VoxelGrid& result) const {
  const VoxelLookup lookup(result);
  const ValueType type = source_.header.type, resultType = result.header.type;
  const auto append = [&](ErrorSums::Neighbourhood& values, const char* value, const char* found) {
    for (int component = 0; component < type.components; ++component) {
      values.source[component][values.count] = type.get(value, component);
      values.result[component][values.count] = resultType.get(found, component);
    }
    ++values.count;
  };
  const size_t perRun = std::max(kBlocksPerRun, source_.blocks.size() / kMaxRuns + 1), bytes = type.bytes();
  ErrorSums total(traits_, typical_);
  std::vector<ErrorSums> runs(source_.blocks.size() / perRun + 1, total);
  parallelRuns(source_.blocks.size(), perRun, [&](size_t begin, size_t end) {
    ErrorSums sums(traits_, typical_);
    ErrorSums::Neighbourhood values;
    for (const VoxelBlock& block : std::span(source_.blocks).subspan(begin, end - begin)) {
      const VoxelBlock* other = lookup.block(block.low);
      const char* first = other != nullptr ? other->values.data() : lookup.at(block.low).value;
      const size_t stride = other != nullptr ? resultType.bytes() : 0;
      sums.sameActive = sums.sameActive && (other != nullptr ? (block.active & ~other->active).none()
                                                             : block.active.none() || lookup.at(block.low).active);
      const VoxelMaskWords active = wordsOf(block.active);
      for (size_t octant = 0; octant < 8; ++octant) {
        values.count = 0;
        forNeighbours(active, octant,
                      [&](size_t voxel) { append(values, &block.values[voxel * bytes], first + voxel * stride); });
        if (values.count > 0) sums.add(values, 1);
      }
    }
    runs[begin / perRun] = std::move(sums);
  });
  for (const ErrorSums& run : runs) total.merge(run);
  // Tiles are kept whole, so one voxel speaks for each.
  ErrorSums::Neighbourhood values;
  for (const VoxelTile& tile : source_.tiles) {
    if (!tile.active) continue;
    total.sameActive = total.sameActive && lookup.at(tile.low).active;
    values.count = 0;
    append(values, tile.value.data(), lookup.at(tile.low).value);
    total.add(values, std::pow(tile.side, 3));
  }
  GridError error = total.error(activeVoxels_);
  error.sameTopology = total.sameActive && activeVoxels_ == result.activeVoxels();
  if (!error.sameTopology) error.worst = std::max(error.worst, worstSpill(source_, result));
  for (const LookMeter& look : looks_) error.look = std::min(error.look.value_or(HUGE_VAL), look.measure(result));
  if (normals_) error.normals = normals_->measure(result);
  return error;
}

uint64_t digestOf(const VoxelGrid& grid) {
  std::atomic<uint64_t> digest = grid.tiles.size();
  parallelRuns(grid.blocks.size(), kBlocksPerRun, [&](size_t begin, size_t end) {
    uint64_t sum = 0;
    for (const VoxelBlock& block : std::span(grid.blocks).subspan(begin, end - begin))
      sum += (std::hash<std::string>()(block.values) ^ std::hash<decltype(block.active)>()(block.active)) *
             (2 * VoxelHash()(block.low) + 1);
    digest += sum;
  });
  return digest;
}

}  // namespace skewfield
