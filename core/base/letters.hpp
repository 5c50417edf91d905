#pragma once

#include <string>
#include <string_view>

namespace skewfield {

/// ASCII only, whatever the locale.
inline std::string lowerCase(std::string text) {
  for (char& letter : text) letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
  return text;
}

/// A short, printable form of a piece of a file, for a message.
inline std::string excerpt(std::string_view text) {
  constexpr size_t kLongest = 40;
  std::string shown(text.substr(0, kLongest));
  for (char& letter : shown) letter = letter < ' ' || letter > '~' ? '?' : letter;
  return "'" + shown + (text.size() > kLongest ? "...'" : "'");
}

}  // namespace skewfield
