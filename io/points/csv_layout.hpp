#pragma once
// Where the table lies in a CSV: under any titles and comments, and between which delimiters.

#include <optional>

#include "io/points/csv_records.hpp"

namespace skewfield::io {

struct CsvLayout {
  char delimiter = ',';
  std::optional<CsvRecord> header;
  size_t firstLine = 0;  ///< of the rows
};

/// From the first rows alone. A header may name columns by numbers, such as wavelengths, only with `numbersMayName`.
CsvLayout findCsvLayout(std::string_view text, bool numbersMayName);

}  // namespace skewfield::io
