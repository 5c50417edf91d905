// Takes rays through a radiance field. Included once per instruction set by kernels.cpp.
//
// Rays advance together by a few samples a round, so that the network gets whole tiles and few samples lie behind the
// point where their ray ends.
#if defined(SKEWFIELD_CPU_TRACING_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SKEWFIELD_CPU_TRACING_INL
#undef SKEWFIELD_CPU_TRACING_INL
#else
#define SKEWFIELD_CPU_TRACING_INL
#endif

#include <hwy/highway.h>

#include <hwy/contrib/math/math-inl.h>

#include "cpu/encoding-inl.hpp"
#include "cpu/marching-inl.hpp"
#include "cpu/network-inl.hpp"
#include "cpu/rows-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace skewfield::cpu::HWY_NAMESPACE {

class Tracer {
 public:
  Tracer(const Field& field, const MediumView& medium, std::span<const Ray> rays, TracedRays& traced)
      : field_(field),
        medium_(medium),
        rays_(rays),
        traced_(traced),
        live_(traced.live),
        count_(static_cast<int>(rays.size())) {
    traced.width = field.outputs();
    for (int ray = 0; ray < count_; ++ray) {
      traced.rays[ray] = startOf(medium, rays[ray]);
      for (int axis = 0; axis < 3; ++axis)
        live_.origin[axis][ray] = rays[ray].origin[axis], live_.direction[axis][ray] = rays[ray].direction[axis];
      live_.distance[ray] = traced.rays[ray].distance, live_.end[ray] = rays[ray].end, live_.ray[ray] = ray;
    }
  }

  void run() {
    for (int wanted = 0; (wanted = keepLiveRays()) > 0;) {
      const size_t stride = strideFor(wanted + kMaxLanes);
      tile_.run.resize(std::max(tile_.run.size(), stride * (kOwnPlanes + field_.encodingWidth())));
      const Planes planes{tile_.run.data(), stride};
      WaitingSamples waiting{planes, planes[3], reinterpret_cast<uint32_t*>(planes[4])};
      // Rays that are still crossing empty space go on in the next round, beside the others.
      for (int moving = count_; moving > 0 && (kFewestMovingShare * moving > count_ || waiting.count < kBlock);)
        moving = stepRays(medium_, live_, count_, waiting);
      if (waiting.count > 0) composite(waiting, planes.from(kOwnPlanes));
    }
    for (size_t ray = 0; ray < rays_.size(); ++ray) takeResult(traced_.rays[ray]);
  }

 private:
  /// Of the waiting samples, before their features.
  static constexpr int kOwnPlanes = 5;
  /// A round ends once under one ray in so many is moving.
  static constexpr int kFewestMovingShare = 3;
  /// A ray that lets less than this through is about to end, and takes half as many samples a round.
  static constexpr float kNearlyEnded = 0.2F;
  static constexpr int kFirstSamplesPerRound = 2;
  /// One that has had many samples is in fog, and takes one more a round for so many of them.
  static constexpr int kSamplesPerExtra = 8;

  /// Returns how many samples they may take in the next round.
  int keepLiveRays() {
    const int fewest = kBlock / std::max(count_, 1);
    int kept = 0, all = 0;
    for (int lane = 0; lane < count_; ++lane) {
      const RayState& state = traced_.rays[live_.ray[lane]];
      const int each = std::max(kFirstSamplesPerRound + state.result.samples / kSamplesPerExtra, fewest) >>
                       (state.transmittance < kNearlyEnded ? 1 : 0);
      const int lives =
          static_cast<int>(state.transmittance > 0) & static_cast<int>(live_.distance[lane] < live_.end[lane]);
      for (int axis = 0; axis < 3; ++axis)
        live_.origin[axis][kept] = live_.origin[axis][lane], live_.direction[axis][kept] = live_.direction[axis][lane];
      live_.distance[kept] = live_.distance[lane], live_.end[kept] = live_.end[lane], live_.ray[kept] = live_.ray[lane];
      live_.wanted[kept] = static_cast<float>(each);
      kept += lives, all += lives * each;
    }
    count_ = kept;
    store(hn::Zero(kFloats), &live_.wanted[count_]);
    return all;
  }

  void composite(const WaitingSamples& waiting, Planes features) {
    const int padded = wholeBlocks(waiting.count);
    for (int axis = 0; axis < 3; ++axis)
      std::fill(waiting.positions[axis] + waiting.count, waiting.positions[axis] + padded, waiting.positions[axis][0]);
    encodeLevels(field_, waiting.positions, padded, features);
    traced_.makeRoom(used_ + waiting.count);
    for (int first = 0; first < waiting.count; first += kTile) {
      const int count = std::min(kTile, waiting.count - first);
      loadTile(features.from(0, first), field_.encodingWidth(), tile_.activations[0]);
      activate(forwardNetwork(field_, wholeBlocks(count), tile_), count);
      for (int at = 0; at < count; ++at) add(waiting, first + at, at);
    }
  }

  /// As densityOf and squashed, for a whole tile.
  void activate(const Row* outputs, int count) {
    const bool plain = traced_.width == kRadianceOutputs;
    for (int at = 0; at < count; at += kLanes) {
      const auto output = [&](int row) HWY_ATTR { return load(outputs[row].at + at); };
      const auto colour = [&](int row) HWY_ATTR {
        const Floats value = output(row);
        return plain ? splat(0.5F) + splat(kColourAmplitude) * value / hn::Sqrt(hn::MulAdd(value, value, splat(1)))
                     : value;
      };
      const Floats logDensity =
          hn::Clamp(splat(kDensityGain) * output(0), splat(kMinLogDensity), splat(kMaxLogDensity));
      const Floats thickness = hn::Exp(kFloats, logDensity) * splat(medium_.step);
      store(thickness, thickness_.at + at);
      store(hn::Exp(kFloats, hn::Neg(hn::Min(thickness, splat(kHorizonThickness)))), passing_.at + at);
      hn::StoreInterleaved4(splat(1), colour(1), colour(2), colour(3), kFloats, &fours_[0][4 * at]);
      for (int row = 4; row < kRadianceOutputs; row += 4)
        hn::StoreInterleaved4(output(row), output(row + 1), output(row + 2), output(row + 3), kFloats,
                              &fours_[row / 4][4 * at]);
    }
  }

  /// `at` is the sample's place in the tile.
  HWY_INLINE void add(const WaitingSamples& waiting, int sample, int at) {
    const uint32_t ray = readAs<uint32_t>(waiting.rays + sample);
    RayState& state = traced_.rays[ray];
    ++state.result.samples;
    if (state.transmittance == 0) return;
    const SampleArrays samples = traced_.samples();
    const int index = used_++;
    for (int axis = 0; axis < 3; ++axis) samples.positions[3 * index + axis] = waiting.positions[axis][sample];
    SampleState& own = samples.states[index];
    own.distance = waiting.distances[sample];
    const bool horizon = medium_.shell > 0 && own.distance >= rays_[ray].end;
    own.thickness = horizon ? kHorizonThickness : thickness_.at[at];
    passThrough(state, samples, index, horizon ? 0 : passing_.at[at]);
    float* outputs = samples.outputs + size_t{kRadianceOutputs} * index;
    for (int part = 0; part < kRadianceOutputs / 4; ++part) std::copy_n(&fours_[part][4 * at], 4, outputs + 4 * part);
    if (samples.width != kRadianceOutputs) return addShade(outputs, rays_[ray], own.weight, state.sums);
    const hn::CappedTag<float, 4> four;
    for (size_t sum = 0; sum < kRadianceOutputs; sum += hn::Lanes(four)) {
      hn::StoreU(
          hn::MulAdd(hn::Set(four, own.weight), hn::LoadU(four, outputs + sum), hn::LoadU(four, state.sums + sum)),
          four, state.sums + sum);
    }
  }

  const Field& field_;
  const MediumView medium_;
  std::span<const Ray> rays_;
  TracedRays& traced_;
  TracedRays::Live& live_;
  Tile& tile_ = threadTile();
  int count_, used_ = 0;
  Row thickness_, passing_;
  alignas(64) float fours_[kRadianceOutputs / 4][4 * kTile];  ///< each sample's outputs, four at a time
};

}  // namespace skewfield::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
