#pragma once

#include <string>

namespace skewfield {

/// ASCII only, whatever the locale.
inline std::string lowerCase(std::string text) {
  for (char& letter : text) letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
  return text;
}

}  // namespace skewfield
