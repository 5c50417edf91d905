#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/file/files.hpp"

namespace skewfield::io {

enum class CsvHeader { None, Plain, Comment };

/// Rows of numbers, and the manner of their file, which the answers follow.
struct PointList {
  size_t width = 0;
  std::vector<double> numbers;
  bool singlePrecision = false;
  CsvHeader header = CsvHeader::None;
  std::vector<std::string> names = {};    ///< of the columns, if all were asked for and a header names them
  std::vector<std::string> leftOut = {};  ///< if all were asked for, those of text or of nothing

  size_t rows() const { return numbers.size() / width; }
};

/// The columns to read.
struct Rows {
  /// A header that has these names says where they are; otherwise the file must have just so many columns. With none,
  /// every column of numbers is read. An empty cell, or a spreadsheet's error, is NaN.
  std::vector<std::string> names = {"x", "y", "z"};

  static Rows rays() { return {{"x", "y", "z", "dx", "dy", "dz"}}; }
  static Rows whole() { return {{}}; }
  friend bool operator==(const Rows&, const Rows&) = default;
};

/// A row of numbers per point.
struct Table {
  std::vector<std::string> columns;
  std::vector<double> numbers;
  bool hasPositions = false;  ///< which need more digits in text than a field's values have
};

/// True for .npy and .csv.
bool isPointFile(const Path& path);
PointList readPoints(const Path& path, const Rows& rows = {});
void writeTable(const Path& path, const Table& table, const PointList& source);

PointList parseNpy(std::string_view bytes, const Rows& rows = {});
std::string encodeNpy(const Table& table, bool singlePrecision);
PointList parseCsv(std::string_view bytes, const Rows& rows = {});
std::string encodeCsv(const Table& table, CsvHeader header);

}  // namespace skewfield::io
