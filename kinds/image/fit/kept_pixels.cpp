#include "kinds/image/fit/kept_pixels.hpp"

#include "core/base/random.hpp"

namespace skewfield {
namespace {

/// They take 800 MB, and are some twenty for each number that the largest tables hold.
constexpr size_t kMostKeptNumbers = size_t{3} << 27;
/// A fit measures a dozen times, and with more than these that would rival its training.
constexpr size_t kMostMeasuredPixels = size_t{1} << 22;
/// As tall as the neighbourhoods of the local error.
constexpr int kMeasuredBand = 16;
constexpr float kLargestCode = UINT16_MAX;
/// A reader's floats may differ from the survey's in their last place.
constexpr float kRangeSlack = 1e-6F;

}  // namespace

KeptPixels::KeptPixels(const PixelMapping& colours, const std::function<std::vector<float>()>& nextRow)
    : mapping_(colours), ranges_(colours.channels) {
  const ImageFormat& format = mapping_.format;
  const size_t width = format.width, pixels = width * format.height, channels = format.channels();
  const size_t bandStride = (pixels - 1) / kMostMeasuredPixels + 1;
  stride_ = (pixels * channels - 1) / kMostKeptNumbers + 1;
  codes_.reserve(pixels / stride_ * channels);
  if (format.alpha) {
    ranges_.push_back({0, 1, 1});
    mapping_.channels.push_back({1, 0, 1});
  }
  for (size_t y = 0, next = 0; y < static_cast<size_t>(format.height); ++y) {
    const std::vector<float> row = nextRow();
    for (size_t channel = 0; channel < channels; ++channel) {
      const auto [low, high, peak] = ranges_[channel];
      const float slack = kRangeSlack * std::max(-low, high);
      PixelMapping::Channel& found = mapping_.channels[channel];
      for (size_t at = channel; at < row.size(); at += channels) {
        if (!(row[at] >= low - slack && row[at] <= high + slack))
          throw Error(
              "the pixel at {}, {} has a value of {}, far from the rest, which --storage field cannot hold; the "
              "default storage keeps such values exactly",
              at / channels, y, row[at]);
        if (std::cmp_equal(channel, format.colours))
          found = {std::min(found.low, row[at]), std::max(found.high, row[at]), 1};
      }
    }
    for (; next < pixels / stride_ && placeOf(next) < (y + 1) * width; ++next) {
      const float* number = &row[(placeOf(next) - y * width) * channels];
      for (const auto& [low, high, peak] : ranges_) {
        const float share = high > low ? std::clamp((*number - low) / (high - low), 0.0F, 1.0F) : 0;
        codes_.push_back(static_cast<uint16_t>(std::lrint(share * kLargestCode)));
        ++number;
      }
    }
    if (y / kMeasuredBand % bandStride != std::min(bandStride / 2, (format.height - size_t{1}) / kMeasuredBand))
      continue;
    rows_.push_back(static_cast<int>(y));
    measured_.insert(measured_.end(), row.begin(), row.end());
  }
}

// One of each run of pixels, at random, so that the kept ones make no pattern.
size_t KeptPixels::placeOf(size_t index) const {
  return stride_ == 1 ? index : index * stride_ + (Random(index).bits() >> 32) * stride_ / (size_t{1} << 32);
}

PixelPlace KeptPixels::pixel(size_t index, float* numbers) const {
  const uint16_t* code = &codes_[index * ranges_.size()];
  for (const auto& [low, high, peak] : ranges_)
    *numbers++ = low + (high - low) * (static_cast<float>(*code++) / kLargestCode);
  const size_t place = placeOf(index), width = mapping_.format.width, row = place / width;
  return {static_cast<double>(place % width) + 0.5, static_cast<double>(row) + 0.5};
}

}  // namespace skewfield
