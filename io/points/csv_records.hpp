#pragma once
// A CSV's text as rows of cells.

#include <string>
#include <string_view>
#include <vector>

namespace skewfield::io {

struct CsvRecord {
  std::vector<std::string> cells;  ///< without their quotes, or the spaces around them
  size_t line = 0;                 ///< on which it starts
  bool comment = false;            ///< it stood behind a '#', which is left off

  /// Up to the last cell that is not empty.
  size_t filled() const;
};

/// Skips blank lines. A space as the delimiter stands for any run of spaces and tabs.
class CsvRecords {
 public:
  /// The text must outlive it.
  CsvRecords(std::string_view text, char delimiter) : rest_(text), delimiter_(delimiter) {}

  /// False at the end of the text.
  bool next(CsvRecord& record);

 private:
  void skipSpaces();
  void readQuoted(std::string& cell);

  std::string_view rest_;
  char delimiter_;
  size_t line_ = 1;
};

/// As a spreadsheet shows a formula that failed, in any language: #N/A, #DIV/0!, #WERT!, Err:502.
bool isSpreadsheetError(std::string_view cell);
/// That, or how pandas, R and databases write a missing value.
bool isMissing(std::string_view cell);

}  // namespace skewfield::io
