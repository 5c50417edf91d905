#include "io/image/formats/layers.hpp"

#include <algorithm>
#include <map>

#include "core/base/letters.hpp"

namespace skewfield::io {
namespace {

/// What compositors and renderers call the finished picture, the best first. A compositor's comes after its render.
constexpr std::string_view kPictureNames[] = {"",  "rgba", "rgb",   "composite", "combined", "beauty",
                                              "c", "ci",   "color", "main",      "image",    "finalimage"};

/// With colours by their names where they have the usual ones.
Layer layerOf(const std::vector<std::string>& channels) {
  const auto called = [&](std::string_view letter, std::string_view word = "") {
    for (const std::string& name : channels) {
      const std::string last = lowerCase(name.substr(name.rfind('.') + 1));
      if (last == letter || last == word) return name;
    }
    return std::string();
  };
  Layer layer{.colours = {called("r", "red"), called("g", "green"), called("b", "blue")},
              .alpha = channels.size() > 1 ? called("a", "alpha") : ""};
  if (std::ranges::count(layer.colours, "") == 0) return layer;
  const std::string depth = called("x").empty() && channels.size() > 2 ? called("z") : "";
  std::erase(layer.colours, "");
  if (!called("y").empty() && called("x").empty()) layer.colours.push_back(called("y"));
  for (const std::string& name : channels) {
    if (name != layer.alpha && name != depth && std::ranges::count(layer.colours, name) == 0)
      layer.colours.push_back(name);
  }
  layer.colours.resize(layer.colours.size() < 3 ? 1 : 3);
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

Layer chooseLayer(const std::vector<ImagePart>& parts) {
  std::vector<Layer> layers;
  size_t channels = 0;
  for (size_t part = 0; part < parts.size(); ++part) {
    channels += parts[part].channels.size();
    std::map<std::string, std::vector<std::string>> groups;
    for (const std::string& name : parts[part].channels)
      groups[name.substr(0, name.find('.') == std::string::npos ? 0 : name.rfind('.'))].push_back(name);
    for (const auto& [prefix, group] : groups) {
      Layer& layer = layers.emplace_back(layerOf(group));
      layer.part = static_cast<int>(part);
      layer.name = prefix.empty() ? parts[part].name : prefix;
    }
  }
  if (layers.empty()) return {};
  Layer best = std::ranges::min(layers, {}, rankOf);
  if (layers.size() == 1) best.name.clear();
  best.leftOut = static_cast<int>(channels - best.colours.size()) - (best.alpha.empty() ? 0 : 1);
  return best;
}

}  // namespace skewfield::io
