#include "io/text/base64.hpp"

#include <cstdint>

#include "core/base/error.hpp"

namespace skewfield::io {
namespace {

constexpr std::string_view kBase64Digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

}  // namespace

std::string fromBase64(std::string_view text) {
  std::string bytes;
  uint32_t bits = 0, held = 0;
  for (const char letter : text.substr(0, text.find('='))) {
    const size_t digit = kBase64Digits.find(letter);
    if (digit == std::string_view::npos) throw Error("an embedded buffer is not valid base64");
    bits = bits << 6 | static_cast<uint32_t>(digit);
    if ((held += 6) >= 8) bytes += static_cast<char>(bits >> (held -= 8));
  }
  return bytes;
}

std::string toBase64(std::string_view bytes) {
  std::string text;
  uint32_t bits = 0, held = 0;
  for (const char byte : bytes) {
    bits = bits << 8 | static_cast<uint8_t>(byte);
    for (held += 8; held >= 6; held -= 6) text += kBase64Digits[bits >> (held - 6) & 63];
  }
  if (held > 0) text += kBase64Digits[bits << (6 - held) & 63];
  return text.append(-text.size() % 4, '=');
}

}  // namespace skewfield::io
