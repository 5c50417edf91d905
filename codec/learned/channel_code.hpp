#pragma once
// What the symbols of one channel stand for: one component of a grid in one frame, or one colour of a tile.

#include "codec/learned/curve.hpp"
#include "codec/learned/plane_coder.hpp"

namespace skewfield {

constexpr int kMaxRawBits = kPlaceBits - 1;
constexpr size_t kMaxBiases = 32;

struct ChannelCode {
  Curve curve;
  Alphabet alphabet;
  /// The step that symbol 0 stands for. Over a field, steps count from the field's own place.
  int firstStep = 0;
  /// Where the symbols cannot be fine enough, each is followed by this many bits of its place within the step.
  int rawBits = 0;
  /// Otherwise a value is moved from the middle of its step by a network and a bias, up to this far.
  int maxCorrection = 0;
  /// For the symbols from `firstBiased` on. They make each symbol's mean error zero, since a ray adds up any that is
  /// left.
  int firstBiased = 0;
  std::vector<int8_t> biases;
  /// A value that the channel holds often, and that its symbol gives exactly.
  std::optional<double> anchor;
  int anchorSymbol = 0;
};

void putChannelCode(ByteWriter& writer, const ChannelCode& code);
ChannelCode getChannelCode(ByteReader& reader);

/// Those of one channel, which the frames of a track share.
struct ChannelNetworks {
  IntegerNetwork symbols;
  std::optional<IntegerNetwork> correction;
};

void putNetworks(ByteWriter& writer, const ChannelNetworks& networks);
ChannelNetworks getNetworks(ByteReader& reader, bool flat);

/// From symbols to values. The code must outlive it.
class Dequantiser {
 public:
  explicit Dequantiser(const ChannelCode& code) : code_(code), knots_(code.curve.knots()) {}

  /// `base` is the place that a field gives, or 0. `detail` is the raw bits if there are any, or else the network's
  /// correction.
  double operator()(int symbol, int32_t base, int detail) const {
    if (code_.anchor && symbol == code_.anchorSymbol) return *code_.anchor;
    const int64_t place =
        std::clamp<int64_t>(int64_t{code_.firstStep + symbol} * kPlacesPerStep + base + withinStep(symbol, detail), 0,
                            int64_t{code_.curve.steps} * kPlacesPerStep - 1);
    const double* knot = &knots_[place >> kPlaceBits];
    return knot[0] + (knot[1] - knot[0]) * (static_cast<double>(place & (kPlacesPerStep - 1)) / kPlacesPerStep);
  }

 private:
  int withinStep(int symbol, int detail) const {
    if (code_.rawBits > 0) return (2 * detail + 1) << (kPlaceBits - 1 - code_.rawBits);
    const auto biased = static_cast<size_t>(symbol - code_.firstBiased);
    const int correction = std::clamp(detail + (biased < code_.biases.size() ? code_.biases[biased] : 0),
                                      -code_.maxCorrection, code_.maxCorrection);
    return kPlacesPerStep / 2 + correction * (kPlacesPerStep / kCorrectionsPerStep);
  }

  const ChannelCode& code_;
  std::vector<double> knots_;
};

/// A channel's whole stream: its symbols, then any raw bits. `places` has where in its step each value lies.
std::string encodeChannel(const ChannelCode& code, const IntegerNetwork& network, const GuidedPlane& planes,
                          const Wavefront& order, bool topology, std::span<const uint16_t> places);
/// Fills in the plane, and returns the raw bits of each cell that holds a symbol, if the channel has any.
std::vector<int16_t> decodeChannel(std::string_view bytes, const ChannelCode& code, const IntegerNetwork& network,
                                   GuidedPlane& planes, const Wavefront& order, bool topology);
/// The network's corrections at these cells, or zeros if the channel makes none.
std::vector<int16_t> correctionsOf(const ChannelCode& code, const ChannelNetworks& networks, const GuidedPlane& planes,
                                   std::span<const uint32_t> cells);

/// The network that the program carries for this shape. A file holds only its differences from it.
IntegerNetwork defaultNetwork(const NetworkShape& shape);

void putNetwork(ByteWriter& writer, const IntegerNetwork& network);
IntegerNetwork getNetwork(ByteReader& reader, NetworkRole role, bool flat);

}  // namespace skewfield
