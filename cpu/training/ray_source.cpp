#include "cpu/training/ray_source.hpp"

#include <numeric>

#include "core/base/parallel.hpp"

namespace skewfield::cpu {
namespace {

constexpr int kPlaceBits = 3;
constexpr size_t kDrawsPerTask = 256;
/// The patches that a ray will try first are fetched ahead, since each try would otherwise wait for the one before.
constexpr int kUsualTries = 8;

/// Morton's order.
uint16_t placeOf(const float* position) {
  int place = 0;
  for (int bit = 0; bit < 3 * kPlaceBits; ++bit)
    place |= (cellAlong(1 << kPlaceBits, position[bit % 3]) >> bit / 3 & 1) << bit;
  return static_cast<uint16_t>(place);
}

}  // namespace

CpuRaySource::CpuRaySource(const PhotoTable& photos)
    : uses_(photos.photos().size()),
      errors_(photos.firstErrors()),
      places_(errors_.size()),
      view_(photos.view(uses_.data(), errors_.data())) {
  // Memory that is not yet written costs nothing, and growing would copy it all on one thread.
  hits_.positions.reserve(Hits::kMost);
  hits_.errors.reserve(Hits::kMost);
}

std::span<CpuRaySource::Drawn> CpuRaySource::draw(const RayDraw& draw) {
  unsorted_.resize(draw.count);
  sorted_.resize(draw.count);
  const auto drawRun = [&](size_t begin, size_t end) {
    for (size_t ray = begin; ray < end; ray += kRaysPerPatch) {
      Random patches(draw.seed, ray / kRaysPerPatch);
      for (int tried = 0; tried < kUsualTries; ++tried) {
        const uint32_t patch = patchOf(view_, patches.bits());
        __builtin_prefetch(&errors_[patch]);
        __builtin_prefetch(&view_.patches[patch], 0, 2);
      }
    }
    for (size_t ray = begin; ray < end; ++ray) {
      const DrawnPixel pixel = drawPixel(view_, draw, ray);
      unsorted_[ray] = {pixel, static_cast<uint32_t>(ray), places_[pixel.patch], errors_[pixel.patch]};
    }
  };
  parallelRuns(draw.count, kDrawsPerTask, std::cref(drawRun));
  std::array<uint32_t, (1 << 3 * kPlaceBits) + 1> starts{};
  for (const Drawn& drawn : unsorted_) ++starts[drawn.place + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (const Drawn& drawn : unsorted_) sorted_[starts[drawn.place]++] = drawn;
  return sorted_;
}

void CpuRaySource::finish(Drawn& drawn, const RayDraw& draw, const RayResult& result, float error) {
  drawn.patchError = rememberedError(drawn.patchError, error, draw);
  if (result.hit[0] >= 0) drawn.place = placeOf(result.hit);
}

void CpuRaySource::remember(size_t part, size_t parts) {
  const size_t each = errors_.size() / parts + 1;
  for (const Drawn& drawn : sorted_) {
    if (drawn.pixel.patch - part * each >= each) continue;
    errors_[drawn.pixel.patch] = drawn.patchError;
    places_[drawn.pixel.patch] = drawn.place;
  }
}

size_t CpuRaySource::claimHits(size_t count) {
  hitCount_ += count;
  parallelResize(hits_.positions, std::min<size_t>(hitCount_, Hits::kMost));
  parallelResize(hits_.errors, hits_.positions.size());
  return hitCount_ - count;
}

}  // namespace skewfield::cpu
