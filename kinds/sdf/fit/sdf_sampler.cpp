#include "kinds/sdf/fit/sdf_sampler.hpp"

#include <utility>

#include "core/base/parallel.hpp"
#include "kinds/sdf/model/sdf_model.hpp"
#include "train/task.hpp"

namespace skewfield {
namespace {

constexpr size_t kSamplesPerTask = 1024;
constexpr size_t kUniformSamples = kChunkSamples / 8;  ///< They keep the sign right far from the surface.
constexpr size_t kNearbySamples = kChunkSamples / 8;   ///< They keep the distance right just outside the band.
constexpr size_t kBandSamples = kChunkSamples - kUniformSamples - kNearbySamples;
/// These take the place of some of a chunk's band samples.
constexpr size_t kMaxHardSamples = kChunkSamples / 32;
/// So do these, twice.
constexpr size_t kMaxPinnedSamples = kChunkSamples / 16;
constexpr size_t kMostNewPins = 20000;  ///< The worst come first, and the rest mend with them.
constexpr size_t kRepeatsOfAPin = 8;    ///< In a chunk, so that most batches meet it.
constexpr size_t kMaxKeptChunks = 64;
constexpr size_t kSamplesPerSpot = 12;  ///< Enough to surround a place where the sign is wrong.
constexpr size_t kMaxSpots = 1024;      ///< More would crowd out the other samples.
/// A point is hard if its error is over this share of its distance, which is well on the way to the wrong sign.
constexpr float kHardErrorShare = 0.4F;
/// Samples are drawn this far past the domain, and clamped onto its walls.
constexpr float kWallMargin = 0.02F;
/// Huber's loss turns from quadratic to absolute at this share of the distance, near the surface.
constexpr float kBandTolerance = 0.02F;
/// Far from it, it turns at this share.
constexpr float kDistantTolerance = 0.6F;
/// But never past this length.
constexpr float kMaxDistantTolerance = 0.04F;
/// The weight of a sample near the surface.
constexpr float kBandWeight = 1.2F;
/// Distant samples are few and their tolerance is wide, so each weighs more.
constexpr float kDistantWeight = 6;
/// A pin must outweigh the samples around it, and the rate penalty.
constexpr float kPinWeight = 4;
/// These are in unit lengths. The nearby samples start this far from the surface.
constexpr float kClosest = 1.5e-3F;
/// They end this far from it.
constexpr float kNearby = 0.06F;
/// The spread of samples around a hard point.
constexpr float kSpotRadius = 0.015F;
/// A larger error always makes a point hard.
constexpr float kLargestDistantError = 0.007F;

}  // namespace

void SdfSampler::setBand(float band, size_t freshChunks) {
  freshChunks_ = freshChunks;
  if (std::exchange(band_, band) != band) keptBand_.clear();
}

std::vector<SdfSampler::Sample> SdfSampler::aroundSurface(size_t count, float nearest, float farthest,
                                                          uint64_t stream) const {
  std::vector<Sample> samples(count);
  parallelRuns(count, kSamplesPerTask, [&](size_t begin, size_t end) {
    Random random(seed_, stream * kChunkSamples + begin);
    for (size_t at = begin; at < end; ++at) {
      // Walking the surface in order keeps the search trees in cache.
      const SurfacePoint on = shape_.spreadPoint(at, count, random);
      const float offset =
          nearest > 0 ? nearest * std::pow(farthest / nearest, random.uniform()) : random.uniform(-farthest, farthest);
      const Vec3f position =
          shape_.frame().domain().clamp(on.position + (nearest > 0 ? random.direction() : on.normal) * offset);
      samples[at] = {position, shape_.signedDistance(position, std::abs(offset))};
    }
  });
  return samples;
}

std::vector<SdfSampler::Sample> SdfSampler::throughoutDomain(size_t count, uint64_t stream) const {
  std::vector<Sample> samples(count);
  const Box3f domain = shape_.frame().domain();
  parallelRuns(count, kSamplesPerTask / 4, [&](size_t begin, size_t end) {
    Random random(seed_, stream * kChunkSamples + begin);
    for (size_t at = begin; at < end; ++at) {
      // Some land on the walls, whose values every query from outside builds on.
      const Vec3f position = domain.clamp(random.inside(domain.padded(kWallMargin)));
      samples[at] = {position, shape_.signedDistance(position, 2)};
    }
  });
  return samples;
}

std::vector<SdfSampler::Sample> SdfSampler::inBand(size_t index) {
  index %= freshChunks_;
  if (index < keptBand_.size()) return keptBand_[index];
  std::vector<Sample> samples = aroundSurface(kBandSamples, 0, band_, 3 * index + 2);
  if (index < kMaxKeptChunks) keptBand_.push_back(samples);
  return samples;
}

std::vector<Vec3f> SdfSampler::hardPoints(const DistanceFunction& distances) const {
  std::vector<Vec3f> spots;
  for (const std::vector<Sample>& samples : distant_) {
    std::vector<Vec3f> points(samples.size());
    std::vector<float> values(samples.size());
    std::ranges::transform(samples, points.begin(), &Sample::position);
    distances(points, values);
    for (size_t at = 0; at < samples.size(); ++at) {
      const float allowed =
          std::min(kLargestDistantError, kHardErrorShare * std::abs(samples[at].distance) + kClosest) + band_ / 4;
      if (std::abs(values[at] - samples[at].distance) > allowed) spots.push_back(points[at]);
    }
  }
  return spots;
}

void SdfSampler::oversample(const std::vector<Vec3f>& spots) {
  const size_t first = hard_.size(), count = std::min(spots.size(), kMaxSpots) * kSamplesPerSpot;
  hard_.resize(first + count);
  parallelRuns(count, kSamplesPerTask / 4, [&](size_t begin, size_t end) {
    Random random(~seed_, first + begin);
    for (size_t at = begin; at < end; ++at) {
      const Vec3f offset = random.direction() * random.uniform(0, kSpotRadius);
      const Vec3f position = shape_.frame().domain().clamp(spots[random.bits() % spots.size()] + offset);
      hard_[first + at] = {position, shape_.signedDistance(position, 2)};
    }
  });
}

void SdfSampler::pin(std::span<const Deviation> deviations) {
  if (!deviations.empty()) firstNewPin_ = pinned_.size();
  for (const Deviation& deviation : deviations.first(std::min(deviations.size(), kMostNewPins)))
    pinned_.push_back({shape_.frame().domain().clamp(deviation.position), deviation.trueDistance});
}

Samples SdfSampler::chunk(size_t index) {
  if (index < kDistantChunks && index == distant_.size()) {
    distant_.push_back(aroundSurface(kNearbySamples, kClosest, kNearby, 3 * index));
    std::ranges::copy(throughoutDomain(kUniformSamples, 3 * index + 1), std::back_inserter(distant_.back()));
  }
  std::vector<Sample> all = inBand(index);
  std::ranges::copy(distant_[index % kDistantChunks], std::back_inserter(all));
  std::vector<bool> distant(kBandSamples), pinned(kChunkSamples);
  distant.resize(kChunkSamples, true);
  Random random(seed_, index);
  for (size_t left = std::min(hard_.size() / 8, kMaxHardSamples); left > 0; --left) {
    const size_t at = random.bits() % kBandSamples;
    all[at] = hard_[random.bits() % hard_.size()];
    distant[at] = true;
  }
  // The newest pins are drawn by themselves too, or the many old ones would crowd them out.
  for (const std::span pins : {std::span(pinned_), std::span(pinned_).subspan(firstNewPin_)}) {
    for (size_t left = std::min(pins.size() * kRepeatsOfAPin, kMaxPinnedSamples); left > 0; --left) {
      const size_t at = random.bits() % kBandSamples;
      all[at] = pins[random.bits() % pins.size()];
      distant[at] = false;
      pinned[at] = true;
    }
  }

  Samples samples({}, kChunkSamples);
  const SampleLayout layout = samples.layout();
  for (size_t at = 0; at < kChunkSamples; ++at) {
    // Dealt out like cards, so that every batch holds each kind of sample from all over the shape.
    const size_t dealt = at % 1024 * (kChunkSamples / 1024) + at / 1024;
    const auto [position, distance] = all[dealt];
    for (int axis = 0; axis < 3; ++axis) samples.plane(axis)[at] = position[axis];
    samples.plane(layout.target(0))[at] = distance * kOutputPerUnit;
    // Bytes should go to the surface. Away from it a wide tolerance makes the loss quadratic, so that an error of
    // a few per cent costs little, while one that nears the wrong sign costs much.
    const float tolerance = distant[dealt]
                                ? std::min(kDistantTolerance * std::abs(distance) + 2 * kClosest, kMaxDistantTolerance)
                                : kBandTolerance * std::abs(distance);
    samples.plane(layout.weight())[at] = pinned[dealt] ? kPinWeight : distant[dealt] ? kDistantWeight : kBandWeight;
    samples.plane(layout.tolerance())[at] = tolerance * kOutputPerUnit;
  }
  return samples;
}

}  // namespace skewfield
