#include "kinds/radiance/fit/ray_sampler.hpp"

#include <numeric>

#include "core/base/parallel.hpp"
#include "core/base/random.hpp"

namespace skewfield {
namespace {

constexpr int kPatchSide = 16, kPlaceBits = 4;
/// A patch with this many times the mean squared error is never passed over; better ones are drawn less often.
constexpr float kAlwaysDrawn = 6, kMinChance = 0.1F;
constexpr size_t kRaysPerTask = 512, kMaxHits = size_t{3} << 20;

/// Morton's order.
uint16_t placeOf(const float* position) {
  int place = 0;
  for (int bit = 0; bit < 3 * kPlaceBits; ++bit)
    place |= (cellAlong(1 << kPlaceBits, position[bit % 3]) >> bit / 3 & 1) << bit;
  return static_cast<uint16_t>(place);
}

}  // namespace

RaySampler::RaySampler(std::span<const Photo> photos, const SceneFrame& frame, float peak, uint64_t seed)
    : photos_(photos), frame_(frame), peak_(peak), seed_(seed) {
  for (uint32_t index = 0; index < photos.size(); ++index) {
    uses_.push_back({photos[index].camera});
    for (int top = 0; top < photos[index].camera.height; top += kPatchSide) {
      for (int left = 0; left < photos[index].camera.width; left += kPatchSide)
        patches_.push_back({index, static_cast<uint16_t>(left), static_cast<uint16_t>(top), -1, 0});
    }
  }
}

void RaySampler::draw(size_t count, long step) {
  unsorted_.resize(count);
  const auto certain = static_cast<float>(kAlwaysDrawn * error_);
  parallelRuns(count, kRaysPerTask, [&](size_t begin, size_t end) {
    Random random(seed_ + begin, step);
    std::array<const Photo::Texel*, kRaysPerTask> texels{};
    for (size_t ray = begin; ray < end;) {
      const uint64_t bits = random.bits();
      Draw& made = unsorted_[ray];
      made.patch = static_cast<uint32_t>((bits >> 32) * patches_.size() >> 32);
      const Patch& patch = patches_[made.patch];
      const float chance =
          patch.error < 0 ? 0.5F : std::clamp(std::sqrt(patch.error / (certain + 1e-20F)), kMinChance, 1.0F);
      if (random.uniform() >= chance) continue;
      const Photo& photo = photos_[patch.photo];
      const int x = patch.left + static_cast<int>(bits % kPatchSide),
                y = patch.top + static_cast<int>(bits / kPatchSide % kPatchSide);
      if (x >= photo.camera.width || y >= photo.camera.height || !photo.knows(x, y) || uses_[patch.photo].leftOut)
        continue;
      const Camera& camera = uses_[patch.photo].camera;
      made.pixel = {patch.photo, static_cast<uint16_t>(x), static_cast<uint16_t>(y)};
      made.place = patch.place;
      made.ray = frame_.ray(camera.position, camera.direction(x + 0.5, y + 0.5));
      made.ray.jitter = random.uniform();
      made.ray.seed = static_cast<uint32_t>(random.bits());
      made.target.weight = 1 / chance;
      texels[ray++ - begin] = &photo.at(x, y);
    }
    // In a loop of their own, the cache misses on the photos overlap.
    for (size_t ray = begin; ray < end; ++ray) {
      Draw& made = unsorted_[ray];
      const Photo::Texel& texel = *texels[ray - begin];
      made.target =
          targetOf(photos_[made.pixel.photo], texel, uses_[made.pixel.photo].gain / peak_, made.target.weight);
    }
  });
  sortByPlace();
  double total = 0;
  for (const RayTarget& target : targets_) total += target.weight;
  meanWeight_ = total / static_cast<double>(count);
  for (RayTarget& target : targets_) target.weight /= static_cast<float>(meanWeight_);
}

/// Rays that end near each other share the field's vertices, and so find them in the cache.
void RaySampler::sortByPlace() {
  rays_.resize(unsorted_.size());
  targets_.resize(unsorted_.size());
  pixels_.resize(unsorted_.size());
  drawn_.resize(unsorted_.size());
  starts_.assign((1 << 3 * kPlaceBits) + 1, 0);
  for (const Draw& made : unsorted_) ++starts_[made.place + 1];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  for (const Draw& made : unsorted_) {
    const uint32_t at = starts_[made.place]++;
    rays_[at] = made.ray;
    targets_[at] = made.target;
    pixels_[at] = made.pixel;
    drawn_[at] = made.patch;
  }
}

size_t RaySampler::learn(std::span<const RayResult> results) {
  constexpr float kPatchMemory = 0.85F;
  constexpr double kMemory = 0.97;
  const size_t before = hitCount_;
  double total = 0;
  for (size_t ray = 0; ray < results.size(); ++ray) {
    const float error = squaredError(results[ray], targets_[ray]);
    total += error * targets_[ray].weight;
    float& known = patches_[drawn_[ray]].error;
    known = std::lerp(error, known < 0 ? static_cast<float>(error_) : known, kPatchMemory);
    const auto& [x, y, z] = results[ray].hit;
    if (x < 0) continue;
    patches_[drawn_[ray]].place = placeOf(results[ray].hit);
    if (hitCount_ < kMaxHits) {
      hits_.positions.emplace_back();
      hits_.errors.emplace_back();
    }
    hits_.positions[hitCount_ % kMaxHits] = {x, y, z};
    hits_.errors[hitCount_++ % kMaxHits] = std::sqrt(error) * targets_[ray].weight;
  }
  error_ = std::lerp(total / static_cast<double>(results.size()), error_, error_ > 0 ? kMemory : 0);
  return hitCount_ - before;
}

}  // namespace skewfield
