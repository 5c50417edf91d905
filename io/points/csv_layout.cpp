#include "io/points/csv_layout.hpp"

#include <algorithm>
#include <span>

#include "io/points/csv_numbers.hpp"

namespace skewfield::io {
namespace {

/// Rows with a number. Enough that titles are few among them.
constexpr size_t kRowsLookedAt = 200;

bool isNumber(const std::string& cell) { return parseCsvNumber(cell).has_value(); }
bool isWord(const std::string& cell) { return !isMissing(cell) && !isNumber(cell); }

std::vector<CsvRecord> firstRecords(std::string_view text, char delimiter) {
  // A wrong delimiter finds no numbers, and must not read the whole file for them.
  constexpr size_t kMostRecords = 50 * kRowsLookedAt;
  std::vector<CsvRecord> records;
  CsvRecords reader(text, delimiter);
  size_t rows = 0;
  for (CsvRecord record; rows < kRowsLookedAt && records.size() < kMostRecords && reader.next(record);) {
    rows += !record.comment && std::ranges::any_of(record.cells, isNumber) ? 1 : 0;
    records.push_back(record);
  }
  return records;
}

/// The one that finds the most numbers in a row. Spaces come last, since they also part the words of a text.
char delimiterOf(std::string_view text) {
  if (text.starts_with("sep=") && text.size() > 4) return text[4];
  const auto score = [&](char delimiter) {
    double numbers = 0, rows = 1;
    for (const CsvRecord& record : firstRecords(text, delimiter)) {
      const auto own = record.comment || record.cells.size() < 2 ? 0 : std::ranges::count_if(record.cells, isNumber);
      numbers += static_cast<double>(own);
      rows += own > 0 ? 1 : 0;
    }
    return numbers / rows;
  };
  char best = ',';
  double most = 0;
  for (const char delimiter : {';', '\t', '|', ',', ' '}) {
    const double own = delimiter == ' ' && best != ',' ? 0 : score(delimiter);
    if (own > most) std::tie(best, most) = std::pair(delimiter, own);
  }
  return best;
}

/// Those that have more numbers than words, among the rows that have a number.
std::vector<size_t> numericColumns(std::span<const CsvRecord> records) {
  std::vector<int> leads;
  for (const CsvRecord& record : records) {
    if (record.comment || std::ranges::none_of(record.cells, isNumber)) continue;
    leads.resize(std::max(leads.size(), record.cells.size()));
    for (size_t at = 0; at < record.cells.size(); ++at)
      leads[at] += isNumber(record.cells[at]) ? 2 : isWord(record.cells[at]) ? -1 : 0;
  }
  std::vector<size_t> columns;
  for (size_t at = 0; at < leads.size(); ++at) {
    if (leads[at] > 0) columns.push_back(at);
  }
  return columns;
}

/// pandas numbers its columns unless they are given names, after an empty cell if it numbers the rows too.
bool isNumbered(const CsvRecord& record, bool numbersMayName) {
  const size_t first = record.cells[0].empty() ? 1 : 0;
  for (size_t at = first; at < record.cells.size(); ++at) {
    if (record.cells[at] != std::to_string(at - first)) return false;
  }
  return record.cells.size() > first + 1 && (first > 0 || numbersMayName);
}

/// NumPy writes any header as it is given, so its names may be parted by spaces in a file of commas.
CsvRecord withNamesParted(CsvRecord comment) {
  if (comment.cells.size() != 1) return comment;
  const std::string line = comment.cells[0];
  CsvRecord parted;
  if (CsvRecords(line, line.find(',') != std::string::npos ? ',' : ' ').next(parted)) comment.cells = parted.cells;
  return comment;
}

}  // namespace

CsvLayout findCsvLayout(std::string_view text, bool numbersMayName) {
  CsvLayout layout{delimiterOf(text)};
  std::vector<CsvRecord> records = firstRecords(text, layout.delimiter);
  if (text.starts_with("sep=") && !records.empty()) records.erase(records.begin());
  const std::vector<size_t> numeric = numericColumns(records);
  const auto count = [&](const CsvRecord& record, auto test) {
    return static_cast<size_t>(
        std::ranges::count_if(numeric, [&](size_t at) { return at < record.cells.size() && test(record.cells[at]); }));
  };
  // The first may be that of the rows' numbers, which has no name.
  const auto namesAll = [&](const CsvRecord& record) {
    const auto isFilled = [](const std::string& cell) { return !cell.empty(); };
    return count(record, isWord) > 0 &&
           (count(record, isFilled) + (record.cells[0].empty() ? 1 : 0) >= numeric.size() ||
            (count(record, isWord) > 1 && count(record, isNumber) == 0 && layout.delimiter != ' '));
  };
  const auto isRow = [&](const CsvRecord& record) {
    return !record.comment && count(record, isWord) == 0 &&
           count(record, isNumber) + count(record, isSpreadsheetError) > 0;
  };
  // A number alone, such as a year or a count, may stand above a header.
  auto first =
      std::ranges::find_if(records, [&](const CsvRecord& record) { return isRow(record) && record.filled() > 1; });
  if (first == records.end()) first = std::ranges::find_if(records, isRow);
  const auto named = std::find_if(std::reverse_iterator(first), records.rend(), [&](const CsvRecord& record) {
    return !record.comment && (numeric.empty() ? std::ranges::any_of(record.cells, isWord) : namesAll(record));
  });
  if (named != records.rend()) {
    // Of two in a row, the second has the units, or is a row with a word among its numbers. Any title might have as
    // many words as there are columns.
    const auto above = named + 1;
    const bool second = layout.delimiter != ' ' && above != records.rend() && !above->comment && namesAll(*above) &&
                        above->line + 1 == named->line && above->filled() >= named->filled();
    const bool faultyRow = count(*named, isNumber) > 0 && (second || !numbersMayName);
    if (second || !faultyRow) layout.header = second ? *above : *named;
    layout.firstLine = named->line + (faultyRow ? 0 : 1);
  } else if (first != records.end() && isNumbered(*first, numbersMayName)) {
    layout.header = *first;
    layout.firstLine = first->line + 1;
  } else if (first != records.end()) {
    // Empty rows keep their places, unless they part a title from the table.
    const auto isTitle = [](const CsvRecord& record) {
      return !record.comment && std::ranges::any_of(record.cells, isWord);
    };
    if (std::any_of(records.begin(), first, isTitle)) layout.firstLine = std::ranges::find_if(records, isRow)->line;
    if (text.starts_with("sep=")) layout.firstLine = std::max<size_t>(layout.firstLine, 2);
    for (const CsvRecord& record : std::span(records.begin(), first)) {
      CsvRecord names = withNamesParted(record);
      if (record.comment && names.filled() == first->filled() && std::ranges::all_of(names.cells, isWord))
        layout.header = std::move(names);
    }
  }
  return layout;
}

}  // namespace skewfield::io
