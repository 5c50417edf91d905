#pragma once
// What a field leaves over, or all of a channel that has none: each voxel is predicted from its earlier neighbours
// and corrected by whole steps. It is all in integers, so it is the same on every machine.

#include "codec/format1/halo.hpp"
#include "codec/format1/predictor.hpp"

namespace skewfield {

struct Residual {
  /// Taps within the frame.
  static constexpr int kSpatialTaps = 24;
  /// Those past the spatial ones read the frame before, in a residual that is `temporal`.
  static constexpr int kTaps = 38;
  /// Each class has its own predictor: by how many of the nearest neighbours are fitted, then by roughness.
  static constexpr int kClasses = 10;
  static constexpr int kWeightBits = 10;
  static constexpr int kGainBits = 16;
  static constexpr int32_t kTicksPerStep = 16;
  static constexpr int32_t kMaxTicks = 1 << 26;
  static constexpr int32_t kMaxWeight = 1 << 14;
  static constexpr Predictor kPredictor{kWeightBits, kMaxTicks};
  using Weights = std::array<int32_t, kTaps>;

  float tick = 0;  ///< in the channel's units
  /// Predictions are clamped to this range.
  int32_t low = -kMaxTicks, high = kMaxTicks;
  /// What voxels of the other tags count as, as neighbours.
  std::array<int32_t, kMaxTags> tagTicks{};
  /// A class without weights uses the plain predictor.
  std::array<std::optional<Weights>, kClasses> weights;
  bool temporal = false;
  int32_t gain = 0;            ///< turns the frame before's ticks into these
  std::vector<int32_t> ticks;  ///< per fitted voxel
  std::vector<uint8_t> sizes;  ///< per fitted voxel, if temporal: by how many steps it was corrected

  int tapCount() const { return temporal ? kTaps : kSpatialTaps; }
};

/// A temporal residual's view of the frame before. Both halos read as zero if there is none.
struct PreviousFrame {
  PreviousFrame(const RegionLayout& now, const RegionLayout* before, const Residual* residual);

  float tick = 0;
  Halo<int32_t> ticks;
  Halo<uint8_t> sizes;
};

/// What is known about a voxel before it is coded.
struct Prediction {
  Residual::Weights taps;
  int32_t ticks;
  int predictor;
  uint32_t roughness;  ///< how much the neighbours differ from each other, in ticks
  uint32_t activity;   ///< a weighted sum of the steps by which the neighbours were corrected
  uint32_t missing;    ///< a bit for each of the three nearest neighbours that is not fitted
  int32_t drift;       ///< the sum of those three's signed corrections
  uint32_t previousActivity,
      change;  ///< if temporal: the corrections here last time; how the neighbours have changed since
};

/// Fills in the temporal part of a prediction whose spatial taps are known.
inline void addTemporalTaps(const PreviousFrame& previous, int32_t gain, size_t voxel, Prediction& next) {
  constexpr int kY = kHaloSide;
  constexpr int kX = kHaloSide * kHaloSide;
  // The first ten after the centre mirror the first spatial taps.
  constexpr int kOffsets[] = {0,       -1,      -kY,      -kX, -kY - 1, -kX - 1, -kX - kY, -kX - kY - 1,
                              -kY + 1, -kX + 1, -kX + kY, 1,   kY,      kX};
  int32_t* tap = &next.taps[Residual::kSpatialTaps];
  const int32_t* ticks = previous.ticks.at(voxel);
  for (int index = 0; index < std::ssize(kOffsets); ++index) {
    tap[index] = static_cast<int32_t>(std::clamp<int64_t>(int64_t{ticks[kOffsets[index]]} * gain >> Residual::kGainBits,
                                                          -Residual::kMaxTicks, Residual::kMaxTicks));
  }
  for (const int index : {0, 1, 2, 7, 8, 9}) next.change += std::abs(next.taps[index] - tap[index + 1]);
  const uint8_t* size = previous.sizes.at(voxel);
  next.previousActivity = 2 * size[0] + size[-1] + size[1] + size[-kY] + size[kY] + size[-kX] + size[kX];
}

/// Walks the fitted voxels, asks `correct(index, prediction)` by how many steps each differs from its prediction, and
/// hands the resulting ticks and the correction's size to `keep`. `previous` is given exactly if the residual is
/// temporal.
template <typename Correct, typename Keep>
void walkResidual(const RegionLayout& region, const Residual& residual, const PreviousFrame* previous, Correct correct,
                  Keep keep) {
  struct Neighbour {
    int32_t ticks;
    int16_t steps;
    uint8_t size;
    bool fitted;
  };
  // Lorenzo's predictor, softened so that it amplifies less noise.
  constexpr Residual::Weights kPlain{683, 683, 682, -427, -427, -427, 257};
  constexpr Residual::Weights kPlainTemporal = [] {
    Residual::Weights weights{300, 300, 300};
    std::ranges::copy(std::array{1024, -300, -300, -300}, &weights[Residual::kSpatialTaps]);
    return weights;
  }();
  const Residual::Weights& plain = residual.gain > 0 ? kPlainTemporal : kPlain;
  PlaneWindow<Neighbour> window(region);
  const int s = window.stride();
  size_t index = 0;
  forRows(region, [&](const Vec3i& start, size_t first) {
    auto [a, b, c] = window.enter(start);
    for (size_t voxel = first; voxel < first + kBlockSide; ++voxel, ++a, ++b, ++c) {
      if (region.tags[voxel] != kFittedTag) {
        *a = {residual.tagTicks[region.tags[voxel]], 0, 0, false};
        continue;
      }
      Prediction next{{a[-1].ticks,     a[-s].ticks,     b[0].ticks,          a[-s - 1].ticks, b[-1].ticks,
                       b[-s].ticks,     b[-s - 1].ticks, a[-s + 1].ticks,     b[1].ticks,      b[s].ticks,
                       b[-s + 1].ticks, b[s - 1].ticks,  b[s + 1].ticks,      a[-2].ticks,     a[-2 * s].ticks,
                       c[0].ticks,      a[-s - 2].ticks, a[-2 * s - 1].ticks, b[-2].ticks,     b[-2 * s].ticks,
                       c[-1].ticks,     c[-s].ticks,     c[1].ticks,          c[s].ticks}};
      const auto gap = [&](int one, int other) {
        return static_cast<uint32_t>(std::abs(next.taps[one] - next.taps[other]));
      };
      next.roughness =
          gap(0, 3) + gap(0, 4) + gap(1, 3) + gap(1, 5) + gap(1, 7) + gap(2, 4) + gap(2, 5) + gap(2, 8) + gap(2, 9);
      next.activity = 3 * (a[-1].size + a[-s].size + b[0].size) + a[-s - 1].size + a[-s + 1].size + b[-1].size +
                      b[1].size + b[-s].size + b[s].size + a[-2].size + a[-2 * s].size + c[0].size + b[s + 1].size;
      next.missing = (a[-1].fitted ? 0 : 1) | (a[-s].fitted ? 0 : 2) | (b[0].fitted ? 0 : 4);
      next.drift = a[-1].steps + a[-s].steps + b[0].steps;
      next.predictor = next.missing != 0      ? 2 + static_cast<int>(next.missing)
                       : next.roughness < 128 ? 0
                       : next.roughness < 512 ? 1
                                              : 2;

      const Residual::Weights& weights = residual.weights[next.predictor] ? *residual.weights[next.predictor] : plain;
      if (previous != nullptr) addTemporalTaps(*previous, residual.gain, voxel, next);
      // Two calls, so that each has a constant count to unroll.
      const int64_t predicted =
          previous != nullptr ? Residual::kPredictor.predict(weights.data(), next.taps.data(), Residual::kTaps)
                              : Residual::kPredictor.predict(weights.data(), next.taps.data(), Residual::kSpatialTaps);
      next.ticks = static_cast<int32_t>(std::clamp<int64_t>(predicted, residual.low, residual.high));

      const int64_t steps = correct(index, next);
      const int32_t ticks = Residual::kPredictor.reconstruct(next.ticks, steps, Residual::kTicksPerStep);
      const auto small = static_cast<int16_t>(std::clamp<int64_t>(steps, -255, 255));
      *a = {ticks, small, static_cast<uint8_t>(std::abs(small)), true};
      keep(index++, ticks, a->size);
    }
  });
}

}  // namespace skewfield
