// Points as spreadsheets, pandas, NumPy and Houdini save them.
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/letters.hpp"
#include "io/points/point_file.hpp"
#include "io/text/text.hpp"

namespace skewfield::io {
namespace {

using Cells = std::vector<std::string>;
/// Where each number of a row is.
using Columns = std::vector<size_t>;

char delimiterOf(std::string_view line) {
  if (line.starts_with("sep=") && line.size() > 4) return line[4];
  for (const char delimiter : {';', '\t', '|'}) {
    if (line.find(delimiter) != std::string_view::npos) return delimiter;
  }
  // "1,5 2,5 3,5" has decimal commas, and "1, 2, 3" does not.
  for (size_t at = 1; at + 1 < line.size(); ++at) {
    if (line[at] == ' ' && std::isdigit(static_cast<unsigned char>(line[at - 1])) != 0 &&
        std::string_view("0123456789+-.").find(line[at + 1]) != std::string_view::npos)
      return ' ';
  }
  return line.find(',') != std::string_view::npos ? ',' : ' ';
}

/// Without quotes and spaces.
Cells split(std::string_view line, char delimiter) {
  Cells cells(1);
  bool inQuotes = false;
  for (const char letter : line) {
    if (letter == '"') {
      inQuotes = !inQuotes;
    } else if (letter == delimiter && !inQuotes) {
      if (delimiter != ' ' || !cells.back().empty()) cells.emplace_back();
    } else if (letter != ' ' && letter != '\t') {
      cells.back() += letter;
    }
  }
  return cells;
}

size_t withoutEmptyEnd(const Cells& cells) {
  size_t count = cells.size();
  while (count > 0 && cells[count - 1].empty()) --count;
  return count;
}

std::optional<double> numberIn(std::string cell, char delimiter) {
  if (delimiter != ',') std::ranges::replace(cell, ',', '.');
  return parseNumber(cell);
}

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
  name.resize(std::min(name.size(), name.find('(')));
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

Columns countingFrom(size_t first, size_t count) {
  Columns columns(count);
  std::iota(columns.begin(), columns.end(), first);
  return columns;
}

/// pandas numbers its columns unless they are given names.
bool isNumbered(std::span<const std::string> cells) {
  size_t column = 0;
  return std::ranges::all_of(cells, [&](const std::string& cell) { return cell == std::to_string(column++); });
}

/// pandas and R put the number of each row before it, under an empty name.
bool hasRowNumbers(const Cells& header) { return header[0].empty() || header[0] == "Unnamed:0"; }

/// As pandas, R and spreadsheets write a missing value.
bool isMissing(const std::string& cell) { return cell.empty() || cell == "NA" || cell == "N/A"; }

/// From the first line. Sets the list's header.
Columns columnsOf(const TextReader& reader, const Cells& cells, char delimiter, const Rows& rows, PointList& list) {
  const size_t first = hasRowNumbers(cells) ? 1 : 0, count = rows.names.size();
  const bool numbered = isNumbered(std::span(cells).subspan(first)) && (first > 0 || count == 0);
  const auto isNumber = [&](const std::string& cell) { return numberIn(cell, delimiter).has_value(); };
  const auto isWord = [&](const std::string& cell) { return !isNumber(cell) && !isMissing(cell); };
  // A table may name some columns by numbers, such as wavelengths.
  const bool named = count == 0 ? std::ranges::any_of(cells, isWord) : std::ranges::none_of(cells, isNumber);
  list.hasHeader = numbered || named;
  const size_t skipped = list.hasHeader ? first : 0;
  if (count == 0 && named) list.names.assign(cells.begin() + skipped, cells.end());
  if (count == 0) return countingFrom(skipped, cells.size() - skipped);
  Columns columns = named ? namedColumns(cells, rows) : Columns();
  if (!columns.empty()) return columns;
  // Under names that mean nothing, the first of just enough columns may be a coordinate as well as a row's number.
  if (cells.size() == count && !numbered) return countingFrom(0, count);
  if (cells.size() - skipped == count) return countingFrom(skipped, count);
  reader.fail(fmt::format("it has {} columns; give {}", cells.size(),
                          rows == Rows::rays() ? "six, or a header that names x, y, z, dx, dy and dz"
                          : rows == Rows()
                              ? "three, or a header that names x, y and z"
                              : fmt::format("{}, or a header that names {}", count, fmt::join(rows.names, ", "))));
}

/// In quotes if it would not stay one cell without them.
std::string cellFor(const std::string& name) {
  if (name.find_first_of(",\"\r\n") == std::string::npos) return name;
  std::string cell = "\"";
  for (const char letter : name) cell.append(letter == '"' ? 2 : 1, letter);
  return cell + '"';
}

}  // namespace

PointList parseCsv(std::string_view bytes, const Rows& rows) {
  const std::string text = plainText(bytes);
  TextReader reader(text);
  const bool whole = rows.names.empty();
  PointList list;
  char delimiter = 0;
  size_t width = 0;
  Columns columns;
  while (reader.nextLine()) {
    if (delimiter == 0) delimiter = delimiterOf(reader.restOfLine());
    Cells cells = split(reader.restOfLine(), delimiter);
    const size_t filled = withoutEmptyEnd(cells);
    if (filled == 0 || reader.restOfLine().starts_with("sep=")) continue;
    cells.resize(std::max(filled, whole ? std::min(width, cells.size()) : 0));
    if (width == 0) {
      width = cells.size();
      columns = columnsOf(reader, cells, delimiter, rows, list);
      if (columns.empty()) reader.fail("it has no column of numbers");
      if (list.hasHeader) continue;
    }
    if (cells.size() > width || cells.size() <= std::ranges::max(columns)) {
      reader.fail(fmt::format("it has {} columns, and the first line has {}", cells.size(), width));
    }
    for (const size_t column : columns) {
      const std::optional<double> number =
          whole && isMissing(cells[column]) ? std::nan("") : numberIn(cells[column], delimiter);
      list.numbers.push_back(number ? *number : reader.number(cells[column]));
    }
  }
  if (width == 0) throw Error("it has no points");
  list.width = columns.size();
  return list;
}

std::string encodeCsv(const Table& table, bool withHeader) {
  Cells header(table.columns.size());
  std::ranges::transform(table.columns, header.begin(), cellFor);
  std::string text = withHeader ? fmt::format("{}\n", fmt::join(header, ",")) : "";
  for (size_t at = 0; at < table.numbers.size(); ++at) {
    fmt::format_to(std::back_inserter(text), "{:.{}g}{}", table.numbers[at], table.hasPositions ? 15 : 9,
                   (at + 1) % table.columns.size() == 0 ? '\n' : ',');
  }
  return text;
}

}  // namespace skewfield::io
