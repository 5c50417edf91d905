#pragma once

#include <pugixml.hpp>
#include <string_view>

#include "core/base/error.hpp"

namespace skewfield::io {

/// In any encoding that XML allows.
inline pugi::xml_document parseXml(std::string_view bytes) {
  pugi::xml_document document;
  const pugi::xml_parse_result result = document.load_buffer(bytes.data(), bytes.size());
  if (!result) throw Error("its XML is damaged or cut short at byte {}: {}", result.offset, result.description());
  return document;
}

/// Without the prefix, which each file chooses for itself.
inline std::string_view localName(std::string_view name) { return name.substr(name.find(':') + 1); }

inline pugi::xml_node childCalled(const pugi::xml_node& node, std::string_view name) {
  return node.find_child([&](const pugi::xml_node& child) { return localName(child.name()) == name; });
}

}  // namespace skewfield::io
