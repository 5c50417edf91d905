#include "io/mesh/slicer_parts.hpp"

#include <algorithm>

#include "io/mesh/xml.hpp"

namespace skewfield::io {
namespace {

PartRole roleOf(const pugi::xml_node& part) {
  const auto entry = [&](const char* key) {
    return part.find_child_by_attribute("metadata", "key", key).attribute("value");
  };
  const std::string_view type = part.attribute("subtype").as_string(entry("volume_type").as_string());
  if (type == "NegativeVolume" || type == "negative_part") return PartRole::Negative;
  // Early releases had only this flag.
  if (type.empty()) return entry("modifier").as_bool() ? PartRole::Modifier : PartRole::Solid;
  return type == "ModelPart" || type == "normal_part" ? PartRole::Solid : PartRole::Modifier;
}

}  // namespace

PartRole SlicerParts::roleOfTriangle(int64_t index) const {
  const auto after = std::ranges::upper_bound(runs, index, {}, &Run::first);
  return after != runs.begin() && index <= after[-1].last ? after[-1].role : PartRole::Solid;
}

PartRole SlicerParts::roleOfComponent(size_t place, std::string_view id, PartRole otherwise) const {
  if (place < components.size() && components[place].first == id) return components[place].second;
  const auto found = std::ranges::find_if(components, [&](const auto& component) { return component.first == id; });
  return found != components.end() ? found->second : otherwise;
}

void addSlicerSettings(std::string_view bytes, SlicerSettings& settings) {
  const pugi::xml_document document = parseXml(bytes);
  for (const pugi::xml_node& object : document.document_element().children("object")) {
    SlicerParts& parts = settings[object.attribute("id").value()];
    for (const pugi::xml_node& part : object) {
      if (!part.attribute("firstid").empty()) {
        parts.runs.push_back({part.attribute("firstid").as_llong(), part.attribute("lastid").as_llong(), roleOf(part)});
      } else if (std::string_view(part.name()) == "part") {
        parts.components.emplace_back(part.attribute("id").value(), roleOf(part));
      }
    }
    std::ranges::sort(parts.runs, {}, &SlicerParts::Run::first);
  }
}

}  // namespace skewfield::io
