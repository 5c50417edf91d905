#pragma once

#include "core/base/monitor.hpp"
#include "jobs/source.hpp"

namespace skewfield {

/// A fit takes up to five times the memory of its file.
constexpr uintmax_t kMostTableBytes = uintmax_t{1} << 31;

/// The rows of a table whose numbers are all finite.
struct TableRows {
  size_t width = 0;
  std::vector<double> numbers;
  std::vector<std::string> names;  ///< empty unless a header gives them
  size_t leftOut = 0;              ///< rows

  size_t rows() const { return numbers.size() / width; }
};

/// A note tells of any rows that it leaves out.
TableRows readTableRows(const Source& source, const Monitor& monitor);
/// Drops the rows that have a number which stands for "no data", with a note.
void leaveOutFillValues(TableRows& table, size_t dims, const Monitor& monitor);

}  // namespace skewfield
