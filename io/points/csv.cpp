// Points as spreadsheets, pandas, NumPy and Houdini save them.
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/letters.hpp"
#include "io/points/csv_layout.hpp"
#include "io/points/csv_numbers.hpp"
#include "io/points/point_file.hpp"
#include "io/text/text.hpp"

namespace skewfield::io {
namespace {

using Cells = std::vector<std::string>;
/// Where each number of a row is.
using Columns = std::vector<size_t>;

/// Adds those of x, y and z after the first prefix that has all three. Throws if one has only some.
bool addNamedColumns(const Cells& header, std::initializer_list<std::string> prefixes, Columns& columns) {
  bool partly = false;
  for (const std::string& prefix : prefixes) {
    Columns found;
    for (const char axis : {'x', 'y', 'z'}) found.push_back(std::ranges::find(header, prefix + axis) - header.begin());
    partly = partly || std::ranges::min(found) < header.size();
    if (std::ranges::max(found) == header.size()) continue;
    columns.insert(columns.end(), found.begin(), found.end());
    return true;
  }
  if (partly) throw Error("its header names some of x, y and z, but not all three");
  return false;
}

/// Without its unit, punctuation and case.
std::string plainName(std::string name) {
  name.resize(std::min({name.size(), name.find('('), name.find(" [")}));
  std::erase_if(name, [](unsigned char letter) { return letter < 128 && std::isalnum(letter) == 0; });
  return lowerCase(name);
}

/// Empty unless the header has each name once.
Columns columnsCalled(const Cells& header, const Cells& names) {
  Columns columns;
  for (const std::string& name : names) {
    if (std::ranges::count(header, name) != 1 || std::ranges::count(names, name) != 1) return {};
    columns.push_back(std::ranges::find(header, name) - header.begin());
  }
  return columns;
}

/// Empty if the header names none.
Columns namedColumns(Cells header, Rows rows) {
  const bool rays = rows == Rows::rays(), spatial = rays || rows == Rows();
  Columns columns = spatial ? Columns() : columnsCalled(header, rows.names);
  if (!columns.empty()) return columns;
  for (Cells* names : {&header, &rows.names}) std::ranges::transform(*names, names->begin(), plainName);
  if (!spatial) {
    columns = columnsCalled(header, rows.names);
    const auto isKnown = [&](const std::string& name) { return std::ranges::count(rows.names, name) > 0; };
    if (columns.empty() && header != rows.names && std::ranges::any_of(header, isKnown))
      throw Error("its header names some of {}, but not all", fmt::join(rows.names, ", "));
    return columns;
  }
  const bool positions = addNamedColumns(header, {"", "p", "pos", "position", "o", "origin"}, columns);
  if (rays && addNamedColumns(header, {"d", "dir", "direction", "n"}, columns) != positions)
    throw Error("its header must name both x, y and z, and dx, dy and dz");
  return columns;
}

[[noreturn]] void fail(const CsvRecord& record, std::string_view cause) {
  throw Error("line {}: {}", record.line, cause);
}

/// What the cells of one column are.
struct ColumnCounts {
  size_t numbers = 0, words = 0, errors = 0;
};

/// As a spreadsheet's last row sums up the others.
bool isTotal(const CsvRecord& record) {
  constexpr std::string_view kWords[] = {"total", "totals", "grandtotal", "sum", "average", "mean", "summe", "gesamt"};
  return !parseCsvNumber(record.cells[0]) && std::ranges::count(kWords, plainName(record.cells[0])) > 0;
}

class CsvTable {
 public:
  CsvTable(std::string text, const Rows& rows)
      : text_(std::move(text)), wanted_(rows), whole_(rows.names.empty()), layout_(findCsvLayout(text_, whole_)) {}

  PointList read() {
    survey();
    if (rows_ == 0 && !layout_.header) throw Error("it has no points");
    const Columns columns = chooseColumns();
    list_.width = columns.size();
    if (layout_.header) list_.header = layout_.header->comment ? CsvHeader::Comment : CsvHeader::Plain;
    const size_t fewest = std::max(std::ranges::max(columns) + 1, whole_ ? first_.filled() : 0);
    list_.numbers.reserve(rows_ * columns.size());
    forRows([&](const CsvRecord& record) {
      // Empty rows and a total may lie under the last.
      if (list_.numbers.size() == rows_ * columns.size()) return;
      if (record.filled() == 0) return list_.numbers.resize(list_.numbers.size() + columns.size(), std::nan(""));
      if (record.filled() > width_ || record.cells.size() < fewest)
        fail(record, fmt::format("it has {} columns, and the first line has {}", record.cells.size(), width_));
      for (const size_t column : columns) list_.numbers.push_back(numberIn(record, column));
    });
    return std::move(list_);
  }

 private:
  /// An empty row is a point that has no answer, and nothing at all in a table.
  template <typename Use>
  void forRows(Use use) const {
    CsvRecords reader(text_, layout_.delimiter);
    for (CsvRecord record; reader.next(record);) {
      if (!record.comment && record.line >= layout_.firstLine && !(whole_ && record.filled() == 0)) use(record);
    }
  }

  void survey() {
    size_t seen = 0, beforeTotal = 0;
    if (layout_.header) width_ = (first_ = *layout_.header).cells.size();
    forRows([&](const CsvRecord& record) {
      ++seen;
      if (record.filled() == 0) return;
      if (rows_ == 0 && !layout_.header) width_ = (first_ = record).cells.size();
      beforeTotal = isTotal(record) ? rows_ : 0;
      rows_ = seen;
      counts_.resize(width_);
      for (size_t column = 0; column < std::min(width_, record.cells.size()); ++column) {
        const std::string& cell = record.cells[column];
        const std::optional<CsvNumber> number = parseCsvNumber(cell);
        if (number) marks_.learn(*number);
        counts_[column].numbers += number ? 1 : 0;
        counts_[column].words += !number && !isMissing(cell) ? 1 : 0;
        counts_[column].errors += !number && isSpreadsheetError(cell) ? 1 : 0;
      }
    });
    if (beforeTotal > 0) rows_ = beforeTotal;
    counts_.resize(width_);
  }

  /// Those with no fewer numbers than words. The rest are named in the list.
  Columns columnsOfNumbers() {
    const Cells names = layout_.header ? layout_.header->cells : Cells(width_);
    Columns columns;
    for (size_t column = 0; column < width_; ++column) {
      const auto [numbers, words, errors] = counts_[column];
      if ((numbers + errors > 0 && numbers + errors >= words) || (rows_ == 0 && !names[column].empty())) {
        columns.push_back(column);
      } else if (words > 0 || !names[column].empty() || column < first_.filled()) {
        list_.leftOut.push_back(names[column].empty() ? fmt::format("column {}", column + 1)
                                                      : fmt::format("'{}'", names[column]));
      }
    }
    return columns;
  }

  Columns chooseColumns() {
    Columns columns = columnsOfNumbers();
    // pandas and R put the number of each row before it, under an empty name.
    const bool rowNumbers = layout_.header && !columns.empty() && columns[0] == 0 &&
                            (first_.cells[0].empty() || first_.cells[0] == "Unnamed: 0");
    const size_t count = wanted_.names.size();
    if (!whole_ && layout_.header) {
      if (Columns named = namedInHeader(); !named.empty()) return named;
    }
    // Under names that mean nothing, the first of just enough columns may be a coordinate as well as a row's number.
    const bool numbered = layout_.header && parseCsvNumber(first_.cells.back());
    if (rowNumbers && (columns.size() != count || numbered)) columns.erase(columns.begin());
    if (whole_) {
      if (columns.empty()) fail(first_, "it has no column of numbers");
      const auto isName = [&](size_t column) { return !parseCsvNumber(first_.cells[column]); };
      if (layout_.header && std::ranges::any_of(columns, isName))
        std::ranges::transform(columns, std::back_inserter(list_.names),
                               [&](size_t column) { return first_.cells[column]; });
      return columns;
    }
    if (columns.size() == count) return columns;
    // A word among just enough columns is better named than counted.
    if (first_.filled() == count && !rowNumbers) {
      columns.resize(count);
      std::iota(columns.begin(), columns.end(), 0);
      return columns;
    }
    fail(first_, fmt::format("it has {} columns of numbers; give {}", columns.size(),
                             wanted_ == Rows::rays() ? "six, or a header that names x, y, z, dx, dy and dz"
                             : wanted_ == Rows()     ? "three, or a header that names x, y and z"
                                                     : fmt::format("{}, or a header that names {}", count,
                                                                   fmt::join(wanted_.names, ", "))));
  }

  /// A comment is a header only if it names every axis, since it may be any remark.
  Columns namedInHeader() {
    if (!first_.comment) return namedColumns(first_.cells, wanted_);
    try {
      if (Columns named = namedColumns(first_.cells, wanted_); !named.empty()) return named;
    } catch (const Error&) {
      if (layout_.delimiter != ' ') throw;
    }
    layout_.header.reset();
    return {};
  }

  double numberIn(const CsvRecord& record, size_t column) const {
    const std::string& cell = record.cells[column];
    const std::optional<CsvNumber> number = parseCsvNumber(cell);
    if (!number && isMissing(cell)) return std::nan("");
    if (!number) fail(record, fmt::format("{} is not a number", excerpt(cell)));
    if (const std::optional<double> value = marks_.valueOf(*number)) return *value;
    fail(record,
         fmt::format("{} is ambiguous: it may be {} or {}, and the other numbers do not tell; save them with no "
                     "thousands separators, with decimal points and between commas",
                     excerpt(cell), number->value, std::round(1000 * number->value)));
  }

  std::string text_;
  Rows wanted_;
  bool whole_;
  CsvLayout layout_;
  DecimalMarks marks_{layout_.delimiter};
  CsvRecord first_;  ///< the header, or else the first row
  std::vector<ColumnCounts> counts_;
  size_t width_ = 0, rows_ = 0;
  PointList list_;
};

/// In quotes if it would not stay one cell without them, and behind an apostrophe if a spreadsheet would run it.
std::string cellFor(std::string name) {
  if (name.find_first_of("=+-@\t\r") == 0) name.insert(0, "'");
  if (name.find_first_of(",;\"\t\r\n") == std::string::npos && !name.starts_with('#')) return name;
  std::string cell = "\"";
  for (const char letter : name) cell.append(letter == '"' ? 2 : 1, letter);
  return cell + '"';
}

}  // namespace

PointList parseCsv(std::string_view bytes, const Rows& rows) { return CsvTable(plainText(bytes), rows).read(); }

std::string encodeCsv(const Table& table, CsvHeader header) {
  Cells names(table.columns.size());
  std::ranges::transform(table.columns, names.begin(), cellFor);
  std::string text = header == CsvHeader::None
                         ? ""
                         : fmt::format("{}{}\n", header == CsvHeader::Comment ? "# " : "", fmt::join(names, ","));
  for (size_t at = 0; at < table.numbers.size(); ++at) {
    fmt::format_to(std::back_inserter(text), "{:.{}g}{}", table.numbers[at], table.hasPositions ? 15 : 9,
                   (at + 1) % table.columns.size() == 0 ? '\n' : ',');
  }
  return text;
}

}  // namespace skewfield::io
