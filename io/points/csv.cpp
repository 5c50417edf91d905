// Points as spreadsheets, pandas, NumPy and Houdini save them.
#include <fmt/format.h>

#include <numeric>

#include "core/base/letters.hpp"
#include "io/points/point_file.hpp"
#include "io/text/text.hpp"

namespace skewfield::io {
namespace {

using Cells = std::vector<std::string>;
/// Where x, y and z are, and then those of a direction.
using Columns = std::vector<size_t>;

char delimiterOf(std::string_view line) {
  if (line.starts_with("sep=") && line.size() > 4) return line[4];
  for (const char delimiter : {';', '\t', '|'}) {
    if (line.find(delimiter) != std::string_view::npos) return delimiter;
  }
  // "1,5 2,5 3,5" has decimal commas, and "1, 2, 3" does not.
  for (size_t at = 1; at + 1 < line.size(); ++at) {
    if (line[at] == ' ' && std::isdigit(static_cast<unsigned char>(line[at - 1])) != 0 && line[at + 1] != ',' &&
        line[at + 1] != ' ')
      return ' ';
  }
  return line.find(',') != std::string_view::npos ? ',' : ' ';
}

/// Without quotes and spaces, and without the empty cells that end the line.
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
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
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

/// Empty if the header names none.
Columns namedColumns(Cells header, Rows rows) {
  for (std::string& name : header) {
    name.resize(std::min(name.size(), name.find('(')));
    std::erase_if(name, [](unsigned char letter) { return std::isalnum(letter) == 0; });
    name = lowerCase(name);
  }
  Columns columns;
  const bool positions = addNamedColumns(header, {"", "p", "pos", "position", "o", "origin"}, columns);
  if (rows == Rows::Rays && addNamedColumns(header, {"d", "dir", "direction", "n"}, columns) != positions)
    throw Error("its header must name both x, y and z, and dx, dy and dz");
  return columns;
}

Columns countingFrom(size_t first, size_t count) {
  Columns columns(count);
  std::iota(columns.begin(), columns.end(), first);
  return columns;
}

/// pandas numbers its columns unless they are given names, and puts its index before them.
bool isNumberedHeader(const Cells& cells, size_t count) {
  Cells numbered{""};
  for (size_t column = 0; column < count; ++column) numbered.push_back(std::to_string(column));
  return cells == numbered;
}

/// From the first line. Sets `hasHeader`.
Columns columnsOf(const TextReader& reader, const Cells& cells, char delimiter, Rows rows, bool& hasHeader) {
  const size_t count = rows == Rows::Rays ? 6 : 3;
  hasHeader = true;
  if (isNumberedHeader(cells, count)) return countingFrom(1, count);
  hasHeader =
      std::ranges::none_of(cells, [&](const std::string& cell) { return numberIn(cell, delimiter).has_value(); });
  Columns named = hasHeader ? namedColumns(cells, rows) : Columns();
  if (!named.empty()) return named;
  if (cells.size() != count) {
    reader.fail(fmt::format("it has {} columns; give {}", cells.size(),
                            rows == Rows::Rays ? "six, or a header that names x, y, z, dx, dy and dz"
                                               : "three, or a header that names x, y and z"));
  }
  return countingFrom(0, count);
}

}  // namespace

PointList parseCsv(std::string_view bytes, Rows rows) {
  const std::string text = plainText(bytes);
  TextReader reader(text);
  PointList list;
  char delimiter = 0;
  size_t width = 0;
  Columns columns;
  while (reader.nextLine()) {
    if (delimiter == 0) delimiter = delimiterOf(reader.restOfLine());
    const Cells cells = split(reader.restOfLine(), delimiter);
    if (cells.empty() || reader.restOfLine().starts_with("sep=")) continue;
    if (width == 0) {
      width = cells.size();
      columns = columnsOf(reader, cells, delimiter, rows, list.hasHeader);
      if (list.hasHeader) continue;
    }
    if (cells.size() > width || cells.size() <= std::ranges::max(columns)) {
      reader.fail(fmt::format("it has {} columns, and the first line has {}", cells.size(), width));
    }
    list.points.emplace_back();
    if (rows == Rows::Rays) list.directions.emplace_back();
    for (int at = 0; at < std::ssize(columns); ++at) {
      const std::optional<double> number = numberIn(cells[columns[at]], delimiter);
      (at < 3 ? list.points : list.directions).back()[at % 3] = number ? *number : reader.number(cells[columns[at]]);
    }
  }
  if (width == 0) throw Error("it has no points");
  return list;
}

std::string encodeCsv(const Table& table, bool withHeader) {
  std::string text = withHeader ? fmt::format("{}\n", fmt::join(table.columns, ",")) : "";
  for (size_t at = 0; at < table.numbers.size(); ++at) {
    fmt::format_to(std::back_inserter(text), "{:.{}g}{}", table.numbers[at], table.hasPositions ? 15 : 9,
                   (at + 1) % table.columns.size() == 0 ? '\n' : ',');
  }
  return text;
}

}  // namespace skewfield::io
