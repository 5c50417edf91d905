#pragma once
// Numbers as spreadsheets write them in any locale.

#include <optional>
#include <string_view>

namespace skewfield::io {

struct CsvNumber {
  double value = 0;  ///< if it is ambiguous, with its mark taken as the decimal one
  /// The decimal mark that it shows the file to use, if it shows one. 1.234.567 shows a comma.
  char mark = 0;
  /// Its mark could as well part the thousands, as in 1,234.
  bool ambiguous = false;
};

std::optional<CsvNumber> parseCsvNumber(std::string_view cell);

/// Learns from a file's numbers how its ambiguous ones are meant.
class DecimalMarks {
 public:
  explicit DecimalMarks(char delimiter) : delimiter_(delimiter) {}

  void learn(const CsvNumber& number);
  /// Nothing if the file does not tell.
  std::optional<double> valueOf(const CsvNumber& number) const;

 private:
  char delimiter_;
  bool points_ = false, commas_ = false, wholeNumbers_ = false;
  size_t ambiguous_ = 0;
};

}  // namespace skewfield::io
