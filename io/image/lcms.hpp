#pragma once

#include <lcms2.h>

#include <memory>

#include "io/image/colour_tags.hpp"

namespace skewfield::io {

using Profile = std::unique_ptr<void, decltype(&cmsCloseProfile)>;

/// Null if it is damaged.
inline Profile openProfile(std::string_view bytes) {
  return {cmsOpenProfileFromMem(bytes.data(), bytes.size()), cmsCloseProfile};
}

/// Without a gamma, the curve is sRGB's. Null if the primaries make no sense.
inline Profile makeProfile(const Chromaticities& xy, std::optional<double> gamma, int colours) {
  constexpr double kSrgbCurve[] = {2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045};
  const std::unique_ptr<cmsToneCurve, decltype(&cmsFreeToneCurve)> curve(
      gamma ? cmsBuildGamma(nullptr, *gamma) : cmsBuildParametricToneCurve(nullptr, 4, kSrgbCurve), cmsFreeToneCurve);
  const cmsCIExyY white{xy[6], xy[7], 1};
  const cmsCIExyYTRIPLE primaries{{xy[0], xy[1], 1}, {xy[2], xy[3], 1}, {xy[4], xy[5], 1}};
  const std::array curves{curve.get(), curve.get(), curve.get()};
  return {
      colours == 1 ? cmsCreateGrayProfile(&white, curve.get()) : cmsCreateRGBProfile(&white, &primaries, curves.data()),
      cmsCloseProfile};
}

}  // namespace skewfield::io
