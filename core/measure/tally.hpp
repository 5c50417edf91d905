#pragma once

#include <bit>
#include <cmath>
#include <set>
#include <utility>

#include "core/base/random.hpp"
#include "core/measure/value_sample.hpp"

namespace skewfield {

/// Numbers this large stand for infinity.
constexpr double kLargestOrdinary = 1e30;

/// What one pass over one component's values gathers, in bounded memory.
class Tally {
 public:
  /// How many of the highest and of the lowest different values it knows.
  static constexpr size_t kExtremes = 17;

  /// It samples about one value in `stride`, and ignores those outside `within`.
  Tally(size_t stride, const Range& within) : stride_(stride), within_(within) {}

  /// An empty one like it, for another part of the values. Each part samples in its own rhythm.
  Tally forPart(size_t part) const {
    Tally own(stride_, within_);
    own.random_ = Random(0, part);
    own.untilSample_ = own.random_.bits() % stride_;
    return own;
  }

  /// Values come in an order in which most follow a neighbour in space.
  void add(double value) { add({&value, 1}); }
  void add(std::span<const double> values) {
    // Copies, which no store in the loop can touch, stay in registers.
    const Range within = within_;
    double *recent = recent_.data(), latest = latest_;
    size_t untilSample = untilSample_;
    for (const double value : values) {
      if (!within.holds(value)) continue;
      if (untilSample-- == 0) untilSample = sample(value, latest);
      latest = value;
      // Quantised values come again and again, and are among the lowest or the highest each time.
      if (std::exchange(recent[std::bit_cast<uint64_t>(value) * kSpreadBits >> (64 - kRecentBits)], value) == value)
        continue;
      lowest_.show(value);
      highest_.show(-value);
      if (whole) whole = value == std::floor(value);
    }
    latest_ = latest;
    untilSample_ = untilSample;
  }
  void merge(const Tally& other);

  Range range() const;
  /// The different values of the sample and of both ends, in ascending order.
  std::vector<double> knownValues() const;

  std::vector<ValueSample::Entry> entries;
  bool whole = true;

 private:
  /// The lowest different numbers that it has been shown.
  struct Lowest {
    std::set<double> numbers;
    double bar = HUGE_VAL;

    void show(double number) {
      if (number < bar) insert(number);
    }
    void insert(double number);
  };

  static constexpr int kRecentBits = 9;
  /// Knuth's multiplicative hash.
  static constexpr uint64_t kSpreadBits = 0x9e3779b97f4a7c15;

  /// Returns how many to pass over next.
  size_t sample(double value, double before);

  size_t stride_, untilSample_ = 0;
  Range within_;
  Random random_{0};
  double latest_ = NAN;
  std::vector<double> recent_ = std::vector<double>(1 << kRecentBits, NAN);
  Lowest lowest_, highest_;  ///< the second holds the values' negatives
};

}  // namespace skewfield
