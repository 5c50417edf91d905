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
};

/// A row of numbers per point.
struct Table {
  std::vector<std::string> columns;
  std::vector<double> numbers;
};

/// True for .npy and .csv.
bool isPointFile(const Path& path);
PointList readPoints(const Path& path);
void writeTable(const Path& path, const Table& table, const PointList& source);

PointList parseNpy(std::string_view bytes);
std::string encodeNpy(const Table& table, bool singlePrecision);
PointList parseCsv(std::string_view bytes);
std::string encodeCsv(const Table& table, bool withHeader);

}  // namespace skewfield::io
