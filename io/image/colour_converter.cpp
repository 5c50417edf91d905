#include "io/image/colour_converter.hpp"

#include "core/base/error.hpp"
#include "core/view/picture.hpp"
#include "io/image/lcms.hpp"

namespace skewfield::io {

ColourConverter::ColourConverter(const ColourSpace& space, int colours)
    : colours_(colours), cicp_(cicpOf(space.profile)) {
  const std::optional<Chromaticities> primaries = cicp_ ? primariesOf(*cicp_) : space.chromaticities;
  const Profile given = openProfile(space.profile),
                from = primaries ? makeProfile(*primaries, 1, colours) : openProfile(space.profile);
  const cmsUInt32Number layout = colours == 1 ? TYPE_GRAY_FLT : TYPE_RGB_FLT;
  // Without its cache of the last pixel, a transform may be shared by threads.
  void* transform = !from ? nullptr
                          : cmsCreateTransform(from.get(), layout, makeProfile(kSrgbChromaticities, 1, colours).get(),
                                               layout, INTENT_RELATIVE_COLORIMETRIC, cmsFLAGS_NOCACHE);
  if (transform == nullptr) throw Error("its colour profile is damaged, or is not for such pixels");
  transform_.reset(transform, cmsDeleteTransform);
  std::array<char, 80> name{};
  if (given) cmsGetProfileInfoASCII(given.get(), cmsInfoDescription, "en", "US", name.data(), name.size());
  name_ = space.chromaticities ? "the file's own primaries" : fmt::format("the colour profile '{}'", name.data());
}

void ColourConverter::apply(float* pixels, size_t count, size_t stride) const {
  std::vector<float> colours(count * colours_);
  for (size_t at = 0; at < count; ++at) std::copy_n(pixels + at * stride, colours_, &colours[at * colours_]);
  for (size_t at = 0; at < count && cicp_; ++at)
    toLinearLight(*cicp_, {&colours[at * colours_], static_cast<size_t>(colours_)});
  cmsDoTransform(transform_.get(), colours.data(), colours.data(), count);
  for (size_t at = 0; at < count; ++at) std::copy_n(&colours[at * colours_], colours_, pixels + at * stride);
}

bool ColourConverter::changesNothing(const ImageFormat& format) const {
  constexpr float kShades[] = {0.02F, 0.1F, 0.3F, 0.6F, 1};  // In linear light, where a profile's rounding is even.
  constexpr float kShare = 0.01F;                            // Profiles of sRGB differ among themselves by less.
  constexpr float kFloor = 5e-4F;                            // Allows for their rounding near black.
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
