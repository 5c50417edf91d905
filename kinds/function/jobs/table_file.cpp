#include "kinds/function/jobs/table_file.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "kinds/function/fit/table_survey.hpp"

namespace skewfield {

TableRows readTableRows(const Source& source, const Monitor& monitor) {
  return aboutFile(source.path, [&] {
    if (!source.arrays) requireContent(source.path);
    if (source.bytes() > kMostTableBytes) throw Error("it is past the limit of {} bytes for a table", kMostTableBytes);
    io::PointList list = source.arrays ? *source.held<io::PointList>() : io::readPoints(source.path, io::Rows::whole());
    if (!list.leftOut.empty())
      monitor.note(fmt::format("left out columns that hold text or nothing: {}", fmt::join(list.leftOut, ", ")));
    const size_t width = list.width, rows = list.rows();
    size_t kept = 0, firstBad = 0;
    for (size_t row = 0; row < rows; ++row) {
      const std::span own = std::span(list.numbers).subspan(row * width, width);
      const auto bad = std::ranges::find_if(own, [](double number) { return !std::isfinite(number); });
      if (bad != own.end() && kept == row) firstBad = row * width + (bad - own.begin());
      if (bad == own.end()) std::memmove(&list.numbers[kept++ * width], own.data(), own.size_bytes());
    }
    const std::string where =
        fmt::format("the first is in row {}, column {}", firstBad / width + 1, firstBad % width + 1);
    if (kept == 0 && rows > 0) throw Error("every row has a number that is missing or not finite; {}", where);
    if (kept < rows)
      monitor.note(fmt::format("left out {} of the {} rows, for a number that is missing or not finite; {}",
                               rows - kept, rows, where));
    list.numbers.resize(kept * width);
    return TableRows{width, std::move(list.numbers), std::move(list.names), rows - kept};
  });
}

void leaveOutFillValues(TableRows& table, size_t dims, const Monitor& monitor) {
  const std::vector<size_t> fills = findFillValues(table.numbers, table.width, dims);
  if (fills.empty()) return;
  const size_t width = table.width, rows = table.rows(), column = fills[0] % width;
  const double first = table.numbers[fills[0]];
  size_t kept = 0;
  for (size_t row = 0; row < rows; ++row) {
    const auto next = std::ranges::lower_bound(fills, row * width);
    if (next == fills.end() || *next / width > row)
      std::memmove(&table.numbers[kept++ * width], &table.numbers[row * width], width * sizeof(double));
  }
  table.numbers.resize(kept * width);
  table.leftOut += rows - kept;
  monitor.note(
      fmt::format("left out {} of the {} rows, for a number far from all others that is taken for 'no data'; the first "
                  "is {:g}, in column {}",
                  rows - kept, rows, first, column + 1));
}

}  // namespace skewfield
