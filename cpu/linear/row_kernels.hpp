#pragma once
// The fast coder's work on one row of voxels, on the widest SIMD that the processor has. It is all in integers, so
// every instruction set gives the same numbers.

#include "core/linear/linear_model.hpp"

namespace skewfield::cpu {

/// Cells before a row's first voxel.
constexpr int kRowMargin = 16;
/// The voxels of a row, at most.
constexpr int kLongestRow = 64;
/// Of the rows that go together.
constexpr size_t kMostVoxels = size_t{kSlicesAtOnce} * kLongestRow;
/// With room for the taps of a last step that runs a block past the end.
constexpr int kRowStride = kRowMargin + kLongestRow + 16;

/// A state as a row holds it. A weighted sum of these counts the first exact value in its low six bits, and the other
/// two states in the next six.
constexpr int16_t kFirstMark = 1;
constexpr int16_t kSecondMark = 1 << 6;
constexpr int16_t kOtherMark = kSecondMark | 1 << 12;
/// Added where the decoder knows the state already.
constexpr int16_t kKnownMark = 1 << 13;

struct alignas(32) VoxelRow {
  int16_t values[kRowStride];  ///< symbols, or what stands in for them
  int16_t sizes[kRowStride];   ///< of the residuals, in quarters of a step
  int16_t marks[kRowStride];
  int16_t guide[kRowStride];
};

/// Where the symbols of a channel end, and where its exact values lie.
struct ChannelLimits {
  struct ExactValue {
    int32_t symbol = 0;  ///< that stands in for it
    /// A prediction's distance from it is `sign` times the prediction, plus `offset`, in quarters of a step.
    int32_t sign = 0, offset = 0;
  };

  int32_t highest;  ///< symbol
  std::array<ExactValue, 2> exact{};
};

/// What the rows of one channel share.
struct RowSettings : ChannelLimits {
  RowSettings(const LinearModel& model, const Alphabet& alphabet);

  const LinearModel& model;
  std::vector<int32_t> tables;  ///< of each context
};

/// Extra bits, lowest first.
struct RawBitReader {
  /// Zeros past the end, after which it never has `ended`.
  uint32_t get(int count) {
    for (; held < count; held += 8) bits |= uint64_t{next < bytes.size() ? bytes[next] : uint8_t{0}} << held, ++next;
    const auto value = static_cast<uint32_t>(bits & ((uint64_t{1} << count) - 1));
    bits >>= count, held -= count;
    return value;
  }
  bool ended() const { return next == bytes.size(); }

  std::span<const uint8_t> bytes;
  size_t next = 0;
  uint64_t bits = 0;
  int held = 0;
};

struct RowDecoder {
  alignas(32) std::array<uint32_t, kRansLanes> states;
  size_t lane = 0;  ///< the next one
  /// Of 16 bits. At least kMostVoxels + kRowLanes more can be read.
  const uint16_t* words;
  RawBitReader raw;
};

/// What the encoder learns of some rows, kRowLanes voxels to a step.
struct RowTokens {
  alignas(32) int32_t contexts[kMostVoxels], tokens[kMostVoxels], folded[kMostVoxels];
  size_t count = 0;
};

/// The rows of kStencilRows, and a bit for each block that the first one crosses.
struct RowPlace {
  std::array<VoxelRow*, kStencilRows.size()> rows;
  unsigned blocks;
  int length;
};

/// Up to kSlicesAtOnce.
using RowPlaces = std::span<const RowPlace>;

/// Fills in the rows, whose marks must be 0 or known.
using DecodeRows = void (*)(const RowSettings& settings, RowPlaces places, RowDecoder& decoder);
/// Takes rows with their true values and marks, and leaves them as decoding would.
using AnalyseRows = void (*)(const RowSettings& settings, RowPlaces places, RowTokens& tokens);

// They are chosen apart, so that a program that only decodes links only the first.
DecodeRows bestDecodeRows();
AnalyseRows bestAnalyseRows();

}  // namespace skewfield::cpu
