#include "core/view/resampler.hpp"

#include <algorithm>
#include <cmath>

namespace skewfield {

Resampler::Resampler(Size from, Size to, int channels, Sink sink)
    : across_(tapsFor(from.width, to.width)),
      down_(tapsFor(from.height, to.height)),
      unchanged_(from.width == to.width && from.height == to.height),
      channels_(channels),
      sink_(std::move(sink)),
      narrow_(channels_ * to.width),
      before_(narrow_),
      sum_(narrow_) {}

std::vector<Resampler::Taps> Resampler::tapsFor(int from, int to) {
  // A box at least one source pixel wide, over pixels that are boxes too, is a linear blend when it enlarges.
  const double ratio = static_cast<double>(from) / to, radius = std::max(ratio, 1.0) / 2;
  std::vector<Taps> all(to);
  for (int index = 0; index < to; ++index) {
    const double low = std::max((index + 0.5) * ratio - radius, 0.0),
                 high = std::min<double>((index + 0.5) * ratio + radius, from);
    all[index].first = static_cast<int>(low + 1e-7);
    for (int pixel = all[index].first; pixel < high - 1e-7; ++pixel)
      all[index].weights.push_back(
          static_cast<float>((std::min<double>(high, pixel + 1) - std::max<double>(low, pixel)) / (high - low)));
  }
  return all;
}

void Resampler::add(std::span<const float> row) {
  if (unchanged_) return sink_(row);
  std::swap(narrow_, before_);
  std::ranges::fill(narrow_, 0.0F);
  for (size_t x = 0; x < across_.size(); ++x) {
    const float* pixel = &row[across_[x].first * channels_];
    for (const float weight : across_[x].weights) {
      for (size_t channel = 0; channel < channels_; ++channel) narrow_[x * channels_ + channel] += weight * *pixel++;
    }
  }
  const auto gather = [&](const std::vector<float>& from, float weight) {
    for (size_t at = 0; at < sum_.size(); ++at) sum_[at] += weight * from[at];
  };
  for (bool begun = true; rowsOut_ < down_.size() && down_[rowsOut_].first <= rowsIn_; begun = false) {
    const auto& [first, weights] = down_[rowsOut_];
    if (!begun && first < rowsIn_) gather(before_, weights[0]);
    gather(narrow_, weights[rowsIn_ - first]);
    if (rowsIn_ - first + 1 < std::ssize(weights)) break;
    sink_(sum_);
    std::ranges::fill(sum_, 0.0F);
    ++rowsOut_;
  }
  ++rowsIn_;
}

}  // namespace skewfield
