#pragma once
// The colours of a radiance field of format 1, which has no shader. For host and device code.

#include "core/rays/outputs.hpp"

namespace skewfield {

/// After the density and the colour comes the colour's brightening along each axis of the direction of view.
constexpr int kFirstViewTerm = 4;
/// Then come the highlights, each a strength and an axis whose length is its sharpness.
constexpr int kFirstLobe = 7;
constexpr int kLobes = 2;
constexpr int kHighlightOutputs = kFirstLobe + 4 * kLobes;
constexpr float kLobeGain = 2;
constexpr float kLobeBias = -3;
constexpr float kSharpnessGain = 12;
constexpr float kMinSharpness = 1e-3F;
/// A highlight with lower log odds is invisible.
constexpr float kMinHighlightOdds = -12;

/// A sample's colour from one direction: a plain colour, which each highlight blends toward white.
struct Shade {
  float plain[3], highlights[kLobes], diffuseShare;

  SKEWFIELD_PORTABLE float colour(int channel) const { return 1 - (1 - plain[channel]) * diffuseShare; }
};

SKEWFIELD_PORTABLE float sharpnessOf(const float* lobe) { return sqrtf(dotOf(lobe + 1, lobe + 1) + kMinSharpness); }

SKEWFIELD_PORTABLE Shade shadeOf(const float* outputs, const float* direction) {
  Shade shade{{}, {}, 1};
  const float brightening = dotOf(outputs + kFirstViewTerm, direction);
  for (int channel = 0; channel < 3; ++channel) {
    shade.plain[channel] = squashed(outputs[kFirstColour + channel] + brightening);
  }
  for (int index = 0; index < kLobes; ++index) {
    const float* lobe = outputs + kFirstLobe + 4 * index;
    const float logOdds =
        kLobeBias + kLobeGain * lobe[0] + kSharpnessGain * (dotOf(lobe + 1, direction) - sharpnessOf(lobe));
    shade.highlights[index] = logOdds < kMinHighlightOdds ? 0 : 1 / (1 + expf(-logOdds));
    shade.diffuseShare *= 1 - shade.highlights[index];
  }
  return shade;
}

}  // namespace skewfield
