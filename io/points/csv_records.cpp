#include "io/points/csv_records.hpp"

#include <algorithm>

namespace skewfield::io {

size_t CsvRecord::filled() const {
  size_t count = cells.size();
  while (count > 0 && cells[count - 1].empty()) --count;
  return count;
}

void CsvRecords::skipSpaces() {
  while (!rest_.empty() && (rest_[0] == ' ' || (rest_[0] == '\t' && delimiter_ != '\t'))) rest_.remove_prefix(1);
}

void CsvRecords::readQuoted(std::string& cell) {
  // A quote that is never closed is a letter like any other, so that it cannot swallow the rows after it.
  for (size_t end = 1; (end = rest_.find('"', end)) != std::string_view::npos; end += 2) {
    if (rest_.substr(end).starts_with("\"\"")) continue;
    for (size_t at = 1; at < end; at += rest_[at] == '"' ? 2 : 1) cell += rest_[at];
    line_ += std::ranges::count(cell, '\n');
    return rest_.remove_prefix(end + 1);
  }
}

bool CsvRecords::next(CsvRecord& record) {
  for (skipSpaces(); rest_.starts_with('\n'); skipSpaces(), ++line_) rest_.remove_prefix(1);
  if (rest_.empty()) return false;
  const auto endOfCell = [&] {
    const auto ends = [&](char letter) {
      return letter == delimiter_ || letter == '\n' || (delimiter_ == ' ' && letter == '\t');
    };
    return static_cast<size_t>(std::ranges::find_if(rest_, ends) - rest_.begin());
  };
  record.line = line_;
  record.cells.clear();
  record.comment = rest_[0] == '#' && !(isSpreadsheetError(rest_.substr(0, endOfCell())) && !rest_.starts_with("##"));
  if (record.comment) rest_.remove_prefix(std::min(rest_.size(), rest_.find_first_not_of('#')));
  for (bool more = true; more;) {
    skipSpaces();
    std::string& cell = record.cells.emplace_back();
    // A comment ends with its line, whatever quotes it has.
    const bool closed = !record.comment || rest_.substr(0, rest_.find('\n')).find('"', 1) != std::string_view::npos;
    if (rest_.starts_with('"') && closed) readQuoted(cell);
    const size_t end = endOfCell();
    cell += rest_.substr(0, end);
    cell.erase(cell.find_last_not_of(" \t") + 1);
    cell.erase(0, cell.find_first_not_of(" \t"));
    more = end < rest_.size() && rest_[end] != '\n';
    rest_.remove_prefix(end + (more ? 1 : 0));
  }
  if (delimiter_ == ' ' && record.cells.size() > 1 && record.cells.back().empty()) record.cells.pop_back();
  return true;
}

bool isSpreadsheetError(std::string_view cell) {
  constexpr std::string_view kNotAvailable[] = {"#N/A", "#NV",      "#N/D",  "#N/B", "#I/T",
                                                "#Н/Д", "#SAKNAS!", "#BRAK", "#YOK"};
  const bool shouted =
      cell.starts_with('#') && (cell.ends_with('!') || cell.ends_with('?')) &&
      std::ranges::none_of(cell, [](char letter) { return letter == ' ' || (letter >= 'a' && letter <= 'z'); });
  return shouted || cell.starts_with("Err:5") || std::ranges::count(kNotAvailable, cell) > 0;
}

bool isMissing(std::string_view cell) {
  constexpr std::string_view kWords[] = {"", "NA", "N/A", "n/a", "<NA>", "NULL", "null", "None", "\\N"};
  return std::ranges::count(kWords, cell) > 0 || isSpreadsheetError(cell);
}

}  // namespace skewfield::io
