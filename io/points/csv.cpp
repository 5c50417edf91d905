// Points as spreadsheets, pandas, NumPy and Houdini save them.
#include <fmt/format.h>

#include <array>

#include "core/base/letters.hpp"
#include "io/points/point_file.hpp"
#include "io/text/text.hpp"

namespace skewfield::io {
namespace {

using Cells = std::vector<std::string>;
using Columns = std::array<size_t, 3>;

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

std::optional<Columns> namedColumns(Cells header) {
  for (std::string& name : header) {
    name.resize(std::min(name.size(), name.find('(')));
    std::erase_if(name, [](unsigned char letter) { return std::isalnum(letter) == 0; });
    name = lowerCase(name);
  }
  bool partly = false;
  for (const std::string prefix : {"", "p", "pos", "position"}) {
    Columns columns{};
    for (size_t axis = 0; axis < 3; ++axis)
      columns[axis] = std::ranges::find(header, prefix + "xyz"[axis]) - header.begin();
    if (std::ranges::max(columns) < header.size()) return columns;
    partly = partly || std::ranges::min(columns) < header.size();
  }
  if (partly) throw Error("its header names some of x, y and z, but not all three");
  return std::nullopt;
}

}  // namespace

PointList parseCsv(std::string_view bytes) {
  const std::string text = plainText(bytes);
  TextReader reader(text);
  PointList list;
  char delimiter = 0;
  size_t width = 0;
  std::optional<Columns> named;
  while (reader.nextLine()) {
    if (delimiter == 0) delimiter = delimiterOf(reader.restOfLine());
    const Cells cells = split(reader.restOfLine(), delimiter);
    if (cells.empty() || reader.restOfLine().starts_with("sep=")) continue;
    if (width == 0) {
      width = cells.size();
      list.hasHeader =
          std::ranges::none_of(cells, [&](const std::string& cell) { return numberIn(cell, delimiter).has_value(); });
      // pandas numbers its columns unless they are given names.
      if (cells == Cells{"", "0", "1", "2"}) named = Columns{1, 2, 3};
      if (list.hasHeader) named = namedColumns(cells);
      list.hasHeader = list.hasHeader || named;
      if (!named && width != 3)
        reader.fail(fmt::format("it has {} columns; give three, or a header that names x, y and z", width));
      if (list.hasHeader) continue;
    }
    const Columns columns = named.value_or(Columns{0, 1, 2});
    if (cells.size() > width || cells.size() <= std::ranges::max(columns)) {
      reader.fail(fmt::format("it has {} columns, and the first line has {}", cells.size(), width));
    }
    Vec3d& point = list.points.emplace_back();
    for (int axis = 0; axis < 3; ++axis) {
      const std::optional<double> number = numberIn(cells[columns[axis]], delimiter);
      point[axis] = number ? *number : reader.number(cells[columns[axis]]);
    }
  }
  if (width == 0) throw Error("it has no points");
  return list;
}

std::string encodeCsv(const Table& table, bool withHeader) {
  std::string text = withHeader ? fmt::format("{}\n", fmt::join(table.columns, ",")) : "";
  for (size_t at = 0; at < table.numbers.size(); ++at) {
    fmt::format_to(std::back_inserter(text), "{:.9g}{}", table.numbers[at],
                   (at + 1) % table.columns.size() == 0 ? '\n' : ',');
  }
  return text;
}

}  // namespace skewfield::io
