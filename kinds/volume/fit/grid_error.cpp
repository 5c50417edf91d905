#include "kinds/volume/fit/grid_error.hpp"

#include <numeric>

#include "core/voxels/voxel_lookup.hpp"

namespace skewfield {
namespace {

/// A simulation leaves density a little below zero here and there, and it is still drawn as smoke.
constexpr double kMaxUndershoot = 0.02;
/// Few, since each has its own histograms.
constexpr size_t kMaxRuns = 32;

/// Of sizes, on the logarithmic scale that the top half of a float makes.
class Histogram {
 public:
  void add(double size, double count) {
    if (counts_.empty()) counts_.resize(kBins);
    counts_[std::bit_cast<uint32_t>(static_cast<float>(std::fmin(size, 1e38))) >> 16] += count;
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

struct ErrorSums {
  double squares = 0, sum = 0, worst = 0;
  bool active = true;
  Histogram sizes, misses;

  void merge(const ErrorSums& other) {
    squares += other.squares;
    sum += other.sum;
    worst = std::max(worst, other.worst);
    active = active && other.active;
    sizes.merge(other.sizes);
    misses.merge(other.misses);
  }
  double typical() const {
    return misses.median(true) > 0 ? misses.median(true) / std::max(sizes.median(false), 1e-40) : 0;
  }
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

Measures Measures::of(const GridHeader& header, const Range& ordinary) {
  if (!header.type.isReal() || ordinary.low > ordinary.high) return {};
  const bool scalar = header.type.components == 1 && !header.isLevelSet();
  return {.look = scalar && ordinary.high > 0 && ordinary.low >= -kMaxUndershoot * ordinary.high,
          .typical = !scalar || ordinary.low < 0};
}

ErrorMeter::ErrorMeter(const VoxelGrid& source, const Range& ordinary, Measures measures, const VoxelGrid* other)
    : source_(source), peak_(ordinary.span()), activeVoxels_(source.activeVoxels()), typical_(measures.typical) {
  if (measures.look) look_.emplace(source, other);
}

GridError ErrorMeter::measure(const VoxelGrid& result) const {
  const VoxelLookup lookup(result);
  const ValueType type = source_.header.type, resultType = result.header.type;
  const double perPeak = peak_ > 0 ? 1 / peak_ : 1;
  const auto compare = [&](ErrorSums& sums, const char* value, const char* found, double voxels) {
    double sizes = 0, misses = 0;
    for (int component = 0; component < type.components; ++component) {
      const double expected = type.get(value, component), actual = resultType.get(found, component);
      double miss = std::abs(expected - actual);
      if (std::isnan(miss)) miss = expected == actual || (std::isnan(expected) && std::isnan(actual)) ? 0 : HUGE_VAL;
      sums.sum += miss * voxels;
      sums.worst = std::max(sums.worst, miss);
      sizes += expected * expected;
      misses += miss * miss;
    }
    sums.squares += misses * voxels;
    if (!typical_ || !(sizes > 0)) return;
    sums.sizes.add(std::sqrt(sizes) * perPeak, voxels);
    sums.misses.add(std::sqrt(misses) * perPeak, voxels);
  };
  const size_t perRun = std::max(kBlocksPerRun, source_.blocks.size() / kMaxRuns + 1), bytes = type.bytes(),
               resultBytes = resultType.bytes();
  std::vector<ErrorSums> runs(source_.blocks.size() / perRun + 1);
  parallelRuns(source_.blocks.size(), perRun, [&](size_t begin, size_t end) {
    ErrorSums sums;
    for (const VoxelBlock& block : std::span(source_.blocks).subspan(begin, end - begin)) {
      const VoxelBlock* other = lookup.block(block.low);
      const char* first = other != nullptr ? other->values.data() : lookup.at(block.low).value;
      const size_t stride = other != nullptr ? resultBytes : 0;
      sums.active = sums.active && (other != nullptr ? (block.active & ~other->active).none()
                                                     : block.active.none() || lookup.at(block.low).active);
      forActiveVoxels(block,
                      [&](size_t voxel) { compare(sums, &block.values[voxel * bytes], first + voxel * stride, 1); });
    }
    runs[begin / perRun] = std::move(sums);
  });
  ErrorSums total;
  for (const ErrorSums& run : runs) total.merge(run);
  // Tiles are exact, and a vast one must not excuse the voxels.
  const double typicalOfBlocks = total.typical();
  // Tiles are kept whole, so one voxel speaks for each.
  for (const VoxelTile& tile : source_.tiles) {
    if (!tile.active) continue;
    total.active = total.active && lookup.at(tile.low).active;
    compare(total, tile.value.data(), lookup.at(tile.low).value, std::pow(tile.side, 3));
  }
  const bool sameTopology = total.active && activeVoxels_ == result.activeVoxels();
  if (!sameTopology) total.worst = std::max(total.worst, worstSpill(source_, result));
  const double values = std::max(1.0, activeVoxels_ * type.components);
  return {.rmse = std::sqrt(total.squares / values),
          .mean = total.sum / values,
          .worst = total.worst,
          .peak = peak_,
          .sameTopology = sameTopology,
          .look = look_ ? std::optional(look_->measure(result)) : std::nullopt,
          .typical = typical_ ? std::optional(std::max(typicalOfBlocks, total.typical())) : std::nullopt};
}

GridError compareGrids(const VoxelGrid& source, const VoxelGrid& result) {
  const Range ordinary = ordinaryRange(source);
  return ErrorMeter(source, ordinary, Measures::of(source.header, ordinary), &result).measure(result);
}

}  // namespace skewfield
