#include "io/image/layers.hpp"

#include <map>

#include "core/base/letters.hpp"

namespace skewfield::io {
namespace {

/// What compositors and renderers call the finished picture, the best first. A compositor's comes after its render.
constexpr std::string_view kPictureNames[] = {"",  "rgba", "rgb",   "composite", "combined", "beauty",
                                              "c", "ci",   "color", "main",      "image",    "finalimage"};

Layer layerOf(const OIIO::ImageSpec& spec, const std::vector<int>& channels, int alpha) {
  Layer layer{.alpha = channels.size() > 1 ? alpha : -1};
  for (const int channel : channels) {
    if (channel != layer.alpha && (channel != spec.z_channel || channels.size() < 3) && layer.colours.size() < 3)
      layer.colours.push_back(channel);
  }
  if (layer.colours.size() == 2) layer.colours.pop_back();
  return layer;
}

/// With colours by their names where they have the usual ones.
Layer namedLayer(const OIIO::ImageSpec& spec, const std::vector<int>& channels) {
  const auto called = [&](std::string_view letter, std::string_view word) {
    for (const int channel : channels) {
      const std::string& name = spec.channelnames[channel];
      const std::string last = lowerCase(name.substr(name.rfind('.') + 1));
      if (last == letter || last == word) return channel;
    }
    return -1;
  };
  Layer layer = layerOf(spec, channels, called("a", "alpha"));
  const std::vector<int> colours{called("r", "red"), called("g", "green"), called("b", "blue")};
  if (std::ranges::min(colours) >= 0) layer.colours = colours;
  return layer;
}

/// Lower is better.
auto rankOf(const Layer& layer) {
  const std::string name = lowerCase(layer.name);
  const auto place = [](std::string_view word) { return std::ranges::find(kPictureNames, word); };
  const bool composite = name.starts_with("composite.");
  return std::pair(layer.colours.size() != 3, place(composite ? "composite" : name.substr(name.rfind('.') + 1)));
}

}  // namespace

Layer chooseLayer(OIIO::ImageInput& input) {
  const bool hasLayers = std::string_view(input.format_name()) == "openexr";
  std::vector<Layer> layers;
  int channels = 0;
  for (int part = 0; part == 0 || (hasLayers && input.seek_subimage(part, 0)); ++part) {
    const OIIO::ImageSpec& spec = input.spec();
    channels += spec.nchannels;
    std::map<std::string, std::vector<int>> groups;
    for (int channel = 0; channel < spec.nchannels; ++channel) {
      const std::string name = hasLayers ? spec.channelnames[channel] : "";
      groups[name.substr(0, name.find('.') == std::string::npos ? 0 : name.rfind('.'))].push_back(channel);
    }
    const bool greyWithAlpha = spec.alpha_channel < 0 && spec.nchannels == 2 && !spec.format.is_floating_point();
    for (const auto& [prefix, group] : groups) {
      Layer& layer = layers.emplace_back(hasLayers ? namedLayer(spec, group)
                                                   : layerOf(spec, group, greyWithAlpha ? 1 : spec.alpha_channel));
      layer.part = part;
      layer.name = prefix.empty() && hasLayers ? std::string(spec.get_string_attribute("oiio:subimagename")) : prefix;
    }
  }
  if (layers.empty()) return {};
  Layer best = std::ranges::min(layers, {}, rankOf);
  if (layers.size() == 1) best.name.clear();
  best.leftOut = channels - static_cast<int>(best.colours.size()) - (best.alpha >= 0 ? 1 : 0);
  input.geterror();
  input.seek_subimage(best.part, 0);
  return best;
}

}  // namespace skewfield::io
