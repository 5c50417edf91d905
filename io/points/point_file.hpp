#pragma once

#include <string>
#include <vector>

#include "core/base/vec3.hpp"
#include "core/file/files.hpp"

namespace skewfield::io {

/// Positions, and the manner of their file, which the answers follow.
struct PointList {
  std::vector<Vec3d> points;
  bool singlePrecision = false;
  bool hasHeader = false;
  std::vector<Vec3d> directions = {};  ///< one per point, if rays were read
};

/// What each row of a file holds.
enum class Rows { Points, Rays };

/// A row of numbers per point.
struct Table {
  std::vector<std::string> columns;
  std::vector<double> numbers;
  bool hasPositions = false;  ///< which need more digits in text than a field's values have
};

/// True for .npy and .csv.
bool isPointFile(const Path& path);
PointList readPoints(const Path& path, Rows rows = Rows::Points);
void writeTable(const Path& path, const Table& table, const PointList& source);

PointList parseNpy(std::string_view bytes, Rows rows = Rows::Points);
/// All that comes before the numbers, which are little-endian floats in C's order.
std::string npyHeader(std::span<const size_t> shape, size_t numberBytes);
std::string encodeNpy(const Table& table, bool singlePrecision);
PointList parseCsv(std::string_view bytes, Rows rows = Rows::Points);
std::string encodeCsv(const Table& table, bool withHeader);

}  // namespace skewfield::io
