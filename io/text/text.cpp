#include "io/text/text.hpp"

#include <algorithm>
#include <charconv>

namespace skewfield::io {
namespace {

using namespace std::string_view_literals;

struct Encoding {
  size_t width = 1;
  bool bigEndian = false;
};

/// Without a mark, the zero bytes of an ASCII first character give the encoding away.
Encoding encodingOf(std::string_view bytes) {
  if (bytes.size() < 4) return {};
  if (bytes.starts_with("\0\0"sv)) return {4, true};
  if (bytes.substr(2, 2) == "\0\0"sv) return {4, false};
  if (bytes.starts_with("\xfe\xff") || bytes[0] == 0) return {2, true};
  if (bytes.starts_with("\xff\xfe") || bytes[1] == 0) return {2, false};
  return {};
}

std::string narrowed(std::string_view bytes, Encoding encoding) {
  std::string text;
  for (size_t at = 0; at + encoding.width <= bytes.size(); at += encoding.width) {
    uint32_t code = 0;
    for (size_t byte = 0; byte < encoding.width; ++byte) {
      code = code << 8 | static_cast<uint8_t>(bytes[at + (encoding.bigEndian ? byte : encoding.width - 1 - byte)]);
    }
    if (code != 0xfeff) text += code < 128 ? static_cast<char>(code) : code == 0xa0 ? ' ' : '?';
  }
  return text;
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
  const Encoding encoding = encodingOf(bytes);
  std::string text = encoding.width > 1 ? narrowed(bytes, encoding) : std::string(bytes);
  // DOS editors end a file with Ctrl-Z, and some exporters pad it with zeros.
  text.erase(text.find_last_not_of("\0\x1a"sv) + 1);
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
