#include "codec/pixels/exact_pixels.hpp"

#include <unordered_map>

#include "codec/entropy/context_mixer.hpp"

namespace skewfield {
namespace {

constexpr size_t kGuesses = 5;

/// Asks of each pixel whether it is like one neighbour after another. The same calls encode and decode.
class ExactPixelCoder {
 public:
  ExactPixelCoder(BitCoder& coder, int width) : coder_(coder), width_(width) {}

  void code(ExactPlanes& planes) {
    answers_.resize(planes[0].size());
    for (std::vector<ExactPixel>& plane : planes) {
      for (int at = 0; at < std::ssize(plane); ++at) plane[at] = codePixel(plane, at);
    }
  }

 private:
  ExactPixel codePixel(std::span<const ExactPixel> plane, int at) {
    const auto near = [&](int right, int up) {
      const int x = at % width_ + right, index = at - up * width_ + right;
      return x >= 0 && x < width_ && index >= 0 ? plane[index] : 0;
    };
    const std::array<ExactPixel, kGuesses> guesses{near(-1, 0), near(0, 1), near(1, 1), 0, latest_};
    for (uint32_t guess = 0; guess < kGuesses; ++guess) {
      const ExactPixel value = guesses[guess];
      if (std::find(guesses.begin(), guesses.begin() + guess, value) != guesses.begin() + guess) continue;
      uint32_t alike = 0;
      for (const ExactPixel other : {near(-1, 0), near(0, 1), near(1, 1), near(-1, 1), near(-2, 0), near(0, 2),
                                     near(2, 1), near(-2, 1), near(1, 2), near(-1, 2)})
        alike = alike << 1 | (other == value ? 1 : 0);
      // The colour before mostly gave the same answer here.
      if (!mixer_.code(coder_, plane[at] == value, {alike, alike >> 6 << 3 | answers_[at]}, guess, guess)) continue;
      answers_[at] = static_cast<uint8_t>(guess);
      return value;
    }
    answers_[at] = kGuesses;
    return latest_ = codeValue(plane[at]);
  }

  /// By its place among those that have come before, or else in full.
  ExactPixel codeValue(ExactPixel value) {
    const auto found = places_.find(value);
    if (!known_.empty() && mixer_.code(coder_, found != places_.end(), {}, kGuesses, kGuesses)) {
      const uint64_t place = coder_.codeRaw(found != places_.end() ? found->second : 0,
                                            static_cast<int>(std::bit_width(known_.size() - 1)));
      if (place >= known_.size()) throw Error("the file is damaged: a pixel names a value that its tile lacks");
      return known_[place];
    }
    value = uint64_t{1} << 32 | coder_.codeRaw(value, 32);
    if (!coder_.decoding()) places_[value] = known_.size();
    return known_.emplace_back(value);
  }

  BitCoder& coder_;
  int width_;
  ContextMixer<2> mixer_{kGuesses + 1};
  std::vector<uint8_t> answers_;
  std::vector<ExactPixel> known_;
  std::unordered_map<ExactPixel, size_t> places_;
  ExactPixel latest_ = 0;
};

}  // namespace

std::string encodeExactPixels(ExactPlanes planes, int width) {
  BitCoder coder = BitCoder::encoder();
  ExactPixelCoder(coder, width).code(planes);
  return coder.finish();
}

ExactPlanes decodeExactPixels(std::string_view bytes, int colours, int width, int height) {
  ExactPlanes planes(colours, std::vector<ExactPixel>(static_cast<size_t>(width) * height));
  BitCoder coder = BitCoder::decoder(bytes);
  ExactPixelCoder(coder, width).code(planes);
  return planes;
}

}  // namespace skewfield
