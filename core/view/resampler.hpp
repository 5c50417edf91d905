#pragma once

#include <functional>
#include <span>
#include <vector>

namespace skewfield {

/// Resizes an image that arrives a row at a time, holding only the rows still in the making. Shrinking averages
/// over each pixel's area; enlarging blends linearly.
class Resampler {
 public:
  struct Size {
    int width, height;
  };
  using Sink = std::function<void(std::span<const float> row)>;

  Resampler(Size from, Size to, int channels, Sink sink);

  void add(std::span<const float> row);

 private:
  /// The source pixels that make one of the result.
  struct Taps {
    int first;
    std::vector<float> weights;
  };

  static std::vector<Taps> tapsFor(int from, int to);

  std::vector<Taps> across_, down_;
  bool unchanged_;
  size_t channels_;
  Sink sink_;
  std::vector<float> narrow_, before_, sum_;
  int rowsIn_ = 0;
  size_t rowsOut_ = 0;
};

}  // namespace skewfield
