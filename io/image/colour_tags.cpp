#include "io/image/colour_tags.hpp"

#include <fmt/core.h>

#include <Eigen/LU>

#include "core/base/error.hpp"
#include "core/base/letters.hpp"
#include "core/view/picture.hpp"
#include "io/image/lcms.hpp"

namespace skewfield::io {
namespace {

struct NamedPrimaries {
  std::string_view interopName;
  uint8_t codePoint;  ///< or 0
  Chromaticities xy;
};

constexpr NamedPrimaries kNamedPrimaries[] = {
    {"rec709", 1, kSrgbChromaticities},
    {"", 5, {0.64F, 0.33F, 0.29F, 0.6F, 0.15F, 0.06F, 0.3127F, 0.329F}},
    {"", 6, {0.63F, 0.34F, 0.31F, 0.595F, 0.155F, 0.07F, 0.3127F, 0.329F}},
    {"rec2020", 9, {0.708F, 0.292F, 0.17F, 0.797F, 0.131F, 0.046F, 0.3127F, 0.329F}},
    {"", 11, {0.68F, 0.32F, 0.265F, 0.69F, 0.15F, 0.06F, 0.314F, 0.351F}},
    {"p3d65", 12, {0.68F, 0.32F, 0.265F, 0.69F, 0.15F, 0.06F, 0.3127F, 0.329F}},
    {"ap0", 0, {0.7347F, 0.2653F, 0, 1, 0.0001F, -0.077F, 0.32168F, 0.33767F}},
    {"ap1", 0, {0.713F, 0.293F, 0.165F, 0.83F, 0.128F, 0.044F, 0.32168F, 0.33767F}},
    {"adobergb", 0, {0.64F, 0.33F, 0.21F, 0.71F, 0.15F, 0.06F, 0.3127F, 0.329F}},
    {"ciexyzd65", 0, {1, 0, 0, 1, 0, 0, 0.3127F, 0.329F}}};

/// Diffuse white in an HDR picture, in candelas per square metre, by ITU-R BT.2408.
constexpr float kReferenceWhite = 203;
/// The brightness of the display for which HLG is defined.
constexpr float kHlgPeak = 1000;

/// Nothing for the curves of video and of sRGB, which screens show alike, and for those of HDR.
std::optional<double> gammaOf(const Cicp& cicp) {
  constexpr uint8_t kOthers[] = {1, 2, 6, 13, 14, 15, kPqTransfer, kHlgTransfer};
  if (std::ranges::count(kOthers, cicp[1]) > 0) return std::nullopt;
  if (cicp[1] == 4 || cicp[1] == 5 || cicp[1] == 8) return cicp[1] == 4 ? 2.2 : cicp[1] == 5 ? 2.8 : 1;
  throw Error("its transfer function, number {}, is not known", cicp[1]);
}

/// With no date, so that a fit gives the same bytes each time.
std::string bytesOf(const Profile& profile, const std::string& description) {
  constexpr size_t kDateAt = 24;
  constexpr size_t kDateBytes = 12;
  const std::unique_ptr<cmsMLU, decltype(&cmsMLUfree)> text(cmsMLUalloc(nullptr, 1), cmsMLUfree);
  cmsMLUsetASCII(text.get(), "en", "US", description.c_str());
  cmsUInt32Number size = 0;
  if (!profile || cmsWriteTag(profile.get(), cmsSigProfileDescriptionTag, text.get()) == 0 ||
      cmsSaveProfileToMem(profile.get(), nullptr, &size) == 0)
    throw Error("its primaries make no sense");
  std::string bytes(size, '\0');
  cmsSaveProfileToMem(profile.get(), bytes.data(), &size);
  return bytes.replace(kDateAt, kDateBytes, kDateBytes, '\0');
}

/// SMPTE ST 2084, in candelas per square metre.
float fromPq(float signal) {
  const float root = std::pow(std::max(signal, 0.0F), 1 / 78.84375F);
  return 10000 * std::pow(std::max(root - 0.8359375F, 0.0F) / (18.8515625F - 18.6875F * root), 1 / 0.1593017578125F);
}

/// ITU-R BT.2100, as the scene's light from 0 to 1.
float fromHlg(float signal) {
  return signal <= 0.5F ? signal * signal / 3 : (std::exp((signal - 0.55991073F) / 0.17883277F) + 0.28466892F) / 12;
}

}  // namespace

std::string profileOf(const Chromaticities& primaries, std::optional<double> gamma, int colours) {
  return bytesOf(makeProfile(primaries, gamma, colours), gamma ? fmt::format("gamma {:.3g}", *gamma) : "sRGB's curve");
}

std::string profileOf(const Cicp& cicp, int colours, std::string_view fallback) {
  Profile profile = makeProfile(primariesOf(cicp), gammaOf(cicp), colours);
  if (cicpOf(fallback) == cicp) return std::string(fallback);
  if (Profile given = openProfile(fallback)) profile = std::move(given);
  const cmsVideoSignalType signal{cicp[0], cicp[1], cicp[2], cicp[3]};
  cmsWriteTag(profile.get(), cmsSigcicpTag, &signal);
  return bytesOf(profile, fmt::format("cICP {}, {}, {}, {}", cicp[0], cicp[1], cicp[2], cicp[3]));
}

ColourSpace spaceOfInteropId(std::string_view id, int colours) {
  // It is a curve, primaries, and "scene" or "display", perhaps behind a namespace.
  const std::string_view name = id.substr(id.rfind(':') + 1), curve = name.substr(0, name.find('_'));
  if (name == "data" || name == "unknown") return {};
  for (const auto& [interopName, codePoint, xy] : kNamedPrimaries) {
    if (interopName.empty() || !name.substr(curve.size()).starts_with(fmt::format("_{}_", interopName))) continue;
    if (curve == "lin") return {.chromaticities = xy};
    if (curve == "srgb" || curve == "srgbe") return {profileOf(xy, std::nullopt, colours)};
    if ((curve == "pq" || curve == "hlg") && codePoint != 0)
      return {profileOf(Cicp{codePoint, curve == "pq" ? kPqTransfer : kHlgTransfer, 0, 1}, colours)};
    for (const int tenths : {18, 22, 24, 26}) {
      if (curve == fmt::format("g{}", tenths)) return {profileOf(xy, tenths / 10.0, colours)};
    }
  }
  throw Error("its colour space, {}, is not known", excerpt(id));
}

std::optional<Cicp> cicpOf(std::string_view profile) {
  const Profile opened = openProfile(profile);
  const auto* signal =
      opened ? static_cast<const cmsVideoSignalType*>(cmsReadTag(opened.get(), cmsSigcicpTag)) : nullptr;
  if (signal == nullptr) return std::nullopt;
  return Cicp{signal->ColourPrimaries, signal->TransferCharacteristics, signal->MatrixCoefficients,
              signal->VideoFullRangeFlag};
}

std::optional<std::pair<Chromaticities, double>> primariesAndGammaOf(std::string_view profile) {
  const Profile opened = openProfile(profile);
  if (!opened) return std::nullopt;
  const bool grey = cmsGetColorSpace(opened.get()) == cmsSigGrayData;
  const auto* curve =
      static_cast<const cmsToneCurve*>(cmsReadTag(opened.get(), grey ? cmsSigGrayTRCTag : cmsSigGreenTRCTag));
  const auto* xy = static_cast<const cmsCIExyYTRIPLE*>(cmsReadTag(opened.get(), cmsSigChromaticityTag));
  if (curve == nullptr || cmsGetToneCurveParametricType(curve) != 1 || (!grey && xy == nullptr)) return std::nullopt;
  const double gamma = std::log2(1 / cmsEvalToneCurveFloat(curve, 0.5F));
  if (grey) return std::pair(kSrgbChromaticities, gamma);
  // The profile has its white only as the adaptation that takes it to D50.
  const auto* adaptation = static_cast<const double*>(cmsReadTag(opened.get(), cmsSigChromaticAdaptationTag));
  if (adaptation == nullptr) return std::nullopt;
  const Eigen::Vector3d white =
      Eigen::Matrix3d(adaptation).transpose().inverse() * Eigen::Vector3d(cmsD50X, cmsD50Y, cmsD50Z);
  const std::array found{xy->Red.x,
                         xy->Red.y,
                         xy->Green.x,
                         xy->Green.y,
                         xy->Blue.x,
                         xy->Blue.y,
                         white.x() / white.sum(),
                         white.y() / white.sum()};
  Chromaticities primaries;
  std::ranges::transform(found, primaries.begin(), [](double number) { return static_cast<float>(number); });
  return std::pair(primaries, gamma);
}

std::string interopIdOf(const Chromaticities& primaries) {
  // Files round them to three or four places.
  const auto same = [](float one, float other) { return std::abs(one - other) < 5e-4F; };
  for (const NamedPrimaries& named : kNamedPrimaries) {
    if (!named.interopName.empty() && std::ranges::equal(named.xy, primaries, same))
      return fmt::format("lin_{}_scene", named.interopName);
  }
  return {};
}

Chromaticities primariesOf(const Cicp& cicp) {
  constexpr uint8_t kUnspecified = 2;
  if (cicp[0] == kUnspecified) return kSrgbChromaticities;
  const auto* named = std::ranges::find(kNamedPrimaries, cicp[0], &NamedPrimaries::codePoint);
  if (cicp[0] == 0 || named == std::end(kNamedPrimaries))
    throw Error("its primaries, number {}, are not known", cicp[0]);
  return named->xy;
}

void toLinearLight(const Cicp& cicp, std::span<float> colours) {
  const std::optional<double> gamma = gammaOf(cicp);
  for (float& value : colours) {
    if (cicp[3] == 0) value = std::clamp((255 * value - 16) / 219, 0.0F, 1.0F);
    value = cicp[1] == kPqTransfer    ? fromPq(value) / kReferenceWhite
            : cicp[1] == kHlgTransfer ? fromHlg(value)
            : gamma                   ? std::pow(std::max(value, 0.0F), static_cast<float>(*gamma))
                                      : fromSrgb(value);
  }
  if (cicp[1] != kHlgTransfer) return;
  // The display raises the scene's luminance to the power 1.2.
  const float luminance =
      colours.size() == 1 ? colours[0] : 0.2627F * colours[0] + 0.678F * colours[1] + 0.0593F * colours[2];
  for (float& value : colours) value *= kHlgPeak / kReferenceWhite * std::pow(luminance, 0.2F);
}

}  // namespace skewfield::io
