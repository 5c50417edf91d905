#include "io/text/text.hpp"

#include <fmt/ranges.h>
#include <utf8.h>

#include <algorithm>
#include <charconv>

#include "core/file/bytes.hpp"

namespace skewfield::io {
namespace {

using namespace std::string_view_literals;

template <typename Unit>
std::basic_string<Unit> unitsOf(std::string_view bytes, std::endian order) {
  std::basic_string<Unit> units(bytes.size() / sizeof(Unit), 0);
  ByteReader reader(bytes);
  for (Unit& unit : units) unit = reader.get<Unit>(order);
  return units;
}

/// By its byte-order mark.
std::string asUtf8(std::string_view bytes) try {
  const std::endian order = bytes.starts_with('\xff') ? std::endian::little : std::endian::big;
  if (bytes.starts_with("\xff\xfe\0\0"sv) || bytes.starts_with("\0\0\xfe\xff"sv))
    return utf8::utf32to8(unitsOf<char32_t>(bytes, order));
  if (bytes.starts_with("\xff\xfe") || bytes.starts_with("\xfe\xff"))
    return utf8::utf16to8(unitsOf<char16_t>(bytes, order));
  return std::string(bytes);
} catch (const utf8::exception& error) {
  throw Error("its text is damaged: {}", error.what());
}

bool isSpace(char letter) { return letter == ' ' || letter == '\t' || letter == '\f' || letter == '\v'; }

template <typename T>
std::optional<T> parseWhole(std::string_view word) {
  if (word.starts_with('+')) word.remove_prefix(1);
  T value{};
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error != std::errc() || end != word.data() + word.size()) return std::nullopt;
  return value;
}

}  // namespace

std::string plainText(std::string_view bytes) {
  std::string text = asUtf8(bytes);
  // DOS editors end a file with Ctrl-Z, and some exporters pad it with zeros.
  text.erase(text.find_last_not_of("\0\x1a"sv) + 1);
  if (text.find('\0') < 2) throw Error("it is binary, or UTF-16 or UTF-32 with no byte-order mark; save it as UTF-8");
  size_t kept = 0;
  for (size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '\xef' && text.compare(at, 3, "\xef\xbb\xbf") == 0) {
      at += 2;  // anywhere, since files get joined
    } else if (text[at] == '\xc2' && text[at + 1] == '\xa0') {
      text[kept++] = ' ';
      ++at;
    } else if (text[at] != '\r' || text[at + 1] != '\n') {
      text[kept++] = text[at] == '\r' ? '\n' : text[at];
    }
  }
  text.resize(kept);
  return text;
}

std::optional<double> parseNumber(std::string_view word) {
  if (const auto value = parseWhole<double>(word)) return value;
  const size_t exponent = word.find_first_of("dD");
  if (exponent == std::string_view::npos) return std::nullopt;
  std::string spelled(word);
  spelled[exponent] = 'e';
  return parseWhole<double>(spelled);
}

std::optional<int64_t> parseInteger(std::string_view word) { return parseWhole<int64_t>(word); }

void TextReader::skipSpace() {
  while (!line_.empty() && isSpace(line_.front())) line_.remove_prefix(1);
  if (comments_ == Comments::Anywhere && line_.starts_with('#')) line_ = {};
}

bool TextReader::nextLine() {
  line_ = {};
  while (line_.empty() && !rest_.empty()) {
    line_ = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(rest_.size(), line_.size() + 1));
    ++lineNumber_;
    skipSpace();
    if (line_.starts_with('#')) line_ = {};
  }
  return !line_.empty();
}

std::string_view TextReader::word() {
  size_t size = 0;
  // Windows writes infinity as "1.#INF", which must not pass for "1." and a comment.
  while (size < line_.size() && !isSpace(line_[size]) && (line_[size] != '#' || (size > 0 && line_[size - 1] == '.')))
    ++size;
  const std::string_view found = line_.substr(0, size);
  line_.remove_prefix(size);
  skipSpace();
  return found;
}

std::string_view TextReader::wordOnAnyLine() {
  if (atLineEnd() && !nextLine()) throw Error("the file is cut short");
  return word();
}

double TextReader::number(std::string_view word) const {
  if (const auto value = parseNumber(word)) return *value;
  if (word.empty()) fail("a number is missing; the file may be cut short");
  const bool hasComma = word.find(',') != std::string_view::npos;
  fail(fmt::format("{} is not a number{}", excerpt(word),
                   hasComma ? "; export it with decimal points, not commas" : ""));
}

int64_t TextReader::integer(std::string_view word) const {
  if (const auto value = parseInteger(word)) return *value;
  fail(word.empty() ? "a number is missing; the file may be cut short"
                    : fmt::format("{} is not a whole number", excerpt(word)));
}

std::string listOfNames(std::span<const std::string> names) {
  constexpr size_t kMostNamed = 30;
  const std::string list = fmt::format("{}", fmt::join(names.first(std::min(names.size(), kMostNamed)), ", "));
  return names.size() > kMostNamed ? fmt::format("{} and {} more", list, names.size() - kMostNamed) : list;
}

std::string withoutPercentEscapes(const std::string& uri) {
  std::string path;
  for (size_t at = 0; at < uri.size(); ++at) {
    uint8_t code = 0;
    const bool escaped = uri[at] == '%' && at + 2 < uri.size() &&
                         std::from_chars(&uri[at + 1], &uri[at + 3], code, 16).ptr == &uri[at + 3];
    path += escaped ? static_cast<char>(code) : uri[at] == '\\' ? '/' : uri[at];
    at += escaped ? 2 : 0;
  }
  return path;
}

}  // namespace skewfield::io
