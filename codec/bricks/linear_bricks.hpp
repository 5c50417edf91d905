#pragma once
// A brick in the fast coder. Its first channel has the two exact states and "other", and a list has the other tags.

#include "codec/bricks/brick_codec.hpp"
#include "codec/linear/linear_channel.hpp"

namespace skewfield {

/// The least that hold every voxel of the first channel but those of the first exact value.
std::vector<RowSpan> spansOf(const BrickSymbols& symbols);

/// The settings, the bricks and the spans must outlive it.
RowSweep sweepOf(const cpu::RowSettings& settings, const BrickHead& head, const BrickSymbols& symbols,
                 std::span<const RowSpan> spans, int component, const GuideBrick& guide);

/// It has an encoder for each channel.
std::string encodeLinearBrick(const BrickHead& head, const BrickSymbols& symbols, std::string_view literals,
                              std::span<const ChannelPlaces> channels, const GuideBrick& guide,
                              std::span<const LinearEncoder> encoders);
/// `known` is null, or what an earlier call with no `values` gave, which then need not be decoded again.
DecodedBrick decodeLinearBrick(const BrickHead& head, const Vec3i& key, std::string_view bytes, const GuideBrick& guide,
                               bool values, const BrickSymbols* known = nullptr);

}  // namespace skewfield
