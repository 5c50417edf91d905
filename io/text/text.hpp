#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "core/base/error.hpp"
#include "core/base/letters.hpp"

namespace skewfield::io {

/// UTF-8 with "\n" line ends, from that, or from UTF-16 or UTF-32 with a byte-order mark.
std::string plainText(std::string_view bytes);

/// The whole word as a number in C's notation, in any locale; Fortran's "1.0D+2" too.
std::optional<double> parseNumber(std::string_view word);
std::optional<int64_t> parseInteger(std::string_view word);

/// Reads text by lines and words, skipping blank lines and comments from '#'.
class TextReader {
 public:
  enum class Comments { Anywhere, WholeLines };

  explicit TextReader(std::string_view text, size_t firstLine = 1, Comments comments = Comments::Anywhere)
      : rest_(text), lineNumber_(firstLine - 1), comments_(comments) {}

  /// Moves to the next line that has a word. False at the end of the text.
  bool nextLine();
  /// The line's next word; empty at its end.
  std::string_view word();
  /// The next word, on this line or a later one. Throws at the end of the text.
  std::string_view wordOnAnyLine();
  bool atLineEnd() const { return line_.empty(); }
  std::string_view restOfLine() const { return line_; }
  /// These throw a message that names the line and the word.
  double number(std::string_view word) const;
  int64_t integer(std::string_view word) const;
  [[noreturn]] void fail(std::string_view cause) const { throw Error("line {}: {}", lineNumber_, cause); }

 private:
  void skipSpace();

  std::string_view rest_, line_;
  size_t lineNumber_;
  Comments comments_;
};

/// The first few, between commas.
std::string listOfNames(std::span<const std::string> names);

/// The path that a relative URI stands for.
std::string withoutPercentEscapes(const std::string& uri);

}  // namespace skewfield::io
