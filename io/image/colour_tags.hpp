#pragma once
// The short ways in which files name a colour space, as the ICC profiles and chromaticities that a model keeps.

#include <cstdint>
#include <span>

#include "core/view/image_tags.hpp"

namespace skewfield::io {

using Chromaticities = std::array<float, 8>;
constexpr Chromaticities kSrgbChromaticities{0.64F, 0.33F, 0.3F, 0.6F, 0.15F, 0.06F, 0.3127F, 0.329F};

/// The code points of ITU-T H.273, as a PNG's cICP has them: primaries, transfer, matrix, and 1 for the full range.
using Cicp = std::array<uint8_t, 4>;
constexpr uint8_t kPqTransfer = 16;
constexpr uint8_t kHlgTransfer = 18;

/// Light is a number to the power `gamma`. Without one, the curve is sRGB's.
std::string profileOf(const Chromaticities& primaries, std::optional<double> gamma, int colours);
/// The profile carries the code points, since no curve of its own can reach past white. The rest of it is the file's
/// `fallback` for plain screens, if it has one. Throws if they are unknown.
std::string profileOf(const Cicp& cicp, int colours, std::string_view fallback = {});
/// Of the ASWF's Color Interop Forum, such as lin_ap1_scene. Throws if it is unknown.
ColourSpace spaceOfInteropId(std::string_view id, int colours);

/// The way back. Each is empty if the space has no such name.
std::optional<Cicp> cicpOf(std::string_view profile);
std::optional<std::pair<Chromaticities, double>> primariesAndGammaOf(std::string_view profile);
std::string interopIdOf(const Chromaticities& primaries);

/// Throws if they are unknown.
Chromaticities primariesOf(const Cicp& cicp);
/// In place, from one pixel's numbers to light, with diffuse white at 1.
void toLinearLight(const Cicp& cicp, std::span<float> colours);

}  // namespace skewfield::io
