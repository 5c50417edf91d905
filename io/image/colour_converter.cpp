#include "io/image/colour_converter.hpp"

#include <lcms2.h>

#include "core/base/error.hpp"
#include "core/view/picture.hpp"

namespace skewfield::io {
namespace {

using Profile = std::unique_ptr<void, decltype(&cmsCloseProfile)>;

constexpr std::array kSrgbChromaticities{0.64F, 0.33F, 0.3F, 0.6F, 0.15F, 0.06F, 0.3127F, 0.329F};

Profile linearProfile(const std::array<float, 8>& xy, int colours) {
  const std::unique_ptr<cmsToneCurve, decltype(&cmsFreeToneCurve)> line(cmsBuildGamma(nullptr, 1), cmsFreeToneCurve);
  const cmsCIExyY white{xy[6], xy[7], 1};
  const cmsCIExyYTRIPLE primaries{{xy[0], xy[1], 1}, {xy[2], xy[3], 1}, {xy[4], xy[5], 1}};
  const std::array curves{line.get(), line.get(), line.get()};
  return {
      colours == 1 ? cmsCreateGrayProfile(&white, line.get()) : cmsCreateRGBProfile(&white, &primaries, curves.data()),
      cmsCloseProfile};
}

}  // namespace

ColourConverter::ColourConverter(const ColourSpace& space, int colours) : colours_(colours) {
  const Profile from = space.chromaticities ? linearProfile(*space.chromaticities, colours)
                                            : Profile(cmsOpenProfileFromMem(space.profile.data(), space.profile.size()),
                                                      cmsCloseProfile);
  const cmsUInt32Number layout = colours == 1 ? TYPE_GRAY_FLT : TYPE_RGB_FLT;
  // Without its cache of the last pixel, a transform may be shared by threads.
  void* transform = !from ? nullptr
                          : cmsCreateTransform(from.get(), layout, linearProfile(kSrgbChromaticities, colours).get(),
                                               layout, INTENT_RELATIVE_COLORIMETRIC, cmsFLAGS_NOCACHE);
  if (transform == nullptr) throw Error("its colour profile is damaged, or is not for such pixels");
  transform_.reset(transform, cmsDeleteTransform);
  std::array<char, 80> name{};
  cmsGetProfileInfoASCII(from.get(), cmsInfoDescription, "en", "US", name.data(), name.size());
  name_ = space.chromaticities ? "the file's own primaries" : fmt::format("the colour profile '{}'", name.data());
}

void ColourConverter::apply(float* pixels, size_t count, size_t stride) const {
  std::vector<float> packed(count * colours_);
  for (size_t at = 0; at < count; ++at) std::copy_n(pixels + at * stride, colours_, &packed[at * colours_]);
  cmsDoTransform(transform_.get(), packed.data(), packed.data(), count);
  for (size_t at = 0; at < count; ++at) std::copy_n(&packed[at * colours_], colours_, pixels + at * stride);
}

bool ColourConverter::changesNothing(const ImageFormat& format) const {
  // In linear light, where the rounding in sRGB's own profiles is even.
  constexpr float kShades[] = {0.02F, 0.1F, 0.3F, 0.6F, 1}, kShare = 0.01F, kFloor = 5e-4F;
  for (const float shade : kShades) {
    for (int colour = 0; colour < colours_; ++colour) {
      std::array<float, 3> given{};
      given[colour] = shade;
      std::array<float, 3> converted = given;
      apply(converted.data(), 1, converted.size());
      const float full = format.isFloat() ? shade : fromSrgb(shade);
      for (int other = 0; other < colours_; ++other) {
        if (!(std::abs(converted[other] - (other == colour ? full : 0)) < kShare * full + kFloor)) return false;
      }
    }
  }
  return true;
}

}  // namespace skewfield::io
