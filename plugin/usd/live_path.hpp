#pragma once

#include <optional>
#include <regex>
#include <string>

namespace skewfield::usd {

/// An asset path that points into a model, such as skewfield:./fire.skf?frame=12. Nothing in the model's path is
/// escaped.
struct LivePath {
  std::string model;
  std::optional<int> frame;

  /// A plain path is taken as a model's.
  static LivePath parse(const std::string& text) {
    static const std::regex kForm(R"((?:skewfield:)?(.*?)(?:\?frame=(-?\d{1,9}))?)", std::regex::icase);
    std::smatch parts;
    if (!std::regex_match(text, parts, kForm)) return {text, {}};
    return {parts[1], parts[2].matched ? std::optional(std::stoi(parts[2])) : std::nullopt};
  }
  std::string text() const { return "skewfield:" + model + (frame ? "?frame=" + std::to_string(*frame) : ""); }
};

}  // namespace skewfield::usd
