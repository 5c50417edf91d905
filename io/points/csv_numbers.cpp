#include "io/points/csv_numbers.hpp"

#include <algorithm>
#include <cmath>

#include "io/text/text.hpp"

namespace skewfield::io {
namespace {

/// So many numbers with three digits after the mark, and none without a mark, are not all thousands by chance.
constexpr size_t kEnoughAlike = 30;

void replaceAll(std::string& text, std::string_view old, std::string_view with) {
  for (size_t at = 0; (at = text.find(old, at)) != std::string::npos; at += with.size())
    text.replace(at, old.size(), with);
}

/// Whether the digits are parted as thousands are. India has pairs before the last three.
bool isGrouped(std::string_view digits, char separator) {
  const size_t first = digits.find(separator);
  if (first < 1 || first > 3 || digits[0] == '0' || digits.size() - digits.rfind(separator) != 4) return false;
  for (size_t at = first, next = 0; (next = digits.find(separator, at + 1)) != std::string_view::npos; at = next) {
    if (next - at != 3 && next - at != 4) return false;
  }
  return std::ranges::all_of(digits,
                             [&](char letter) { return letter == separator || (letter >= '0' && letter <= '9'); });
}

}  // namespace

std::optional<CsvNumber> parseCsvNumber(std::string_view cell) {
  std::string text(cell);
  if (std::ranges::any_of(text, [](char letter) { return (letter & 0x80) != 0; })) {
    replaceAll(text, "\u2212", "-");
    for (const char* separator : {"\u202f", "\u2009", "\u2019"}) replaceAll(text, separator, " ");
  }
  const size_t start = text.starts_with('-') || text.starts_with('+') ? 1 : 0, first = text.find_first_of(".,' "),
               last = text.find_last_of(".,");
  CsvNumber number;
  if (first != std::string::npos) {
    const char separator = text[first];
    const bool hasFraction = last != std::string::npos && (last == first || text[last] != separator);
    if (hasFraction && text.ends_with(',')) return std::nullopt;
    number.mark = hasFraction ? text[last] : separator == '.' ? ',' : separator == ',' ? '.' : '\0';
    if (last == first) {
      number.ambiguous = isGrouped(std::string_view(text).substr(start), separator);
    } else if (isGrouped(std::string_view(text).substr(start, hasFraction ? last - start : text.size()), separator)) {
      std::erase(text, separator);
    } else {
      return std::nullopt;
    }
    std::ranges::replace(text, ',', '.');
  }
  const std::optional<double> value = parseNumber(text);
  if (!value) return std::nullopt;
  number.value = *value;
  return number;
}

void DecimalMarks::learn(const CsvNumber& number) {
  ambiguous_ += number.ambiguous ? 1 : 0;
  if (number.ambiguous || !std::isfinite(number.value)) return;
  (number.mark == '.' ? points_ : number.mark == ',' ? commas_ : wholeNumbers_) = true;
}

std::optional<double> DecimalMarks::valueOf(const CsvNumber& number) const {
  if (!number.ambiguous) return number.value;
  if (points_ != commas_) return points_ == (number.mark == '.') ? number.value : std::round(1000 * number.value);
  // Spreadsheets part cells with semicolons where the comma is the decimal mark, and programs write points.
  const bool usual = number.mark == ','
                         ? delimiter_ == ';'
                         : delimiter_ == ',' || delimiter_ == ' ' || (delimiter_ != ';' && !wholeNumbers_);
  return !points_ && (usual || (!wholeNumbers_ && ambiguous_ >= kEnoughAlike)) ? std::optional(number.value)
                                                                               : std::nullopt;
}

}  // namespace skewfield::io
