// Scanners write their points as any table would be, so the reader of tables takes them, a piece at a time.
#include "core/base/parallel.hpp"
#include "io/mesh/mesh_formats.hpp"
#include "io/points/point_file.hpp"

namespace skewfield::io {
namespace {

constexpr size_t kXyzPieceBytes = 1 << 21;
/// Normals are often written with few digits.
constexpr double kUnitWithin = 0.02;
/// And some may be missing.
constexpr double kUnitShare = 0.8;

Vec3d threeAt(const PointList& rows, size_t row, size_t column) {
  const double* first = &rows.numbers[row * rows.width + column];
  return {first[0], first[1], first[2]};
}

/// The last that will do, or 0 for none.
size_t normalsColumnOf(const PointList& rows) {
  for (size_t column = rows.width - 3; column >= 3; --column) {
    double unit = 0;
    for (size_t row = 0; row < rows.rows(); ++row)
      unit += std::abs(length(threeAt(rows, row, column)) - 1) < kUnitWithin ? 1 : 0;
    if (unit > kUnitShare * static_cast<double>(rows.rows())) return column;
  }
  return 0;
}

}  // namespace

PointCloud parseXyz(std::string_view text) {
  // Some start with the number of points, alone on a line.
  if (const size_t end = text.find_first_not_of("0123456789"); end < text.size() && text[end] == '\n')
    text.remove_prefix(end);
  std::vector<std::string_view> pieces;
  for (std::string_view rest = text; !rest.empty() || pieces.empty(); rest.remove_prefix(pieces.back().size())) {
    // The last piece is never short, since a table's form is judged from its rows.
    const size_t end = rest.size() < 2 * kXyzPieceBytes ? std::string_view::npos : rest.find('\n', kXyzPieceBytes);
    pieces.push_back(rest.substr(0, end == std::string_view::npos ? end : end + 1));
  }
  const auto lines = static_cast<size_t>(std::ranges::count(text, '\n'));
  if (lines > kMaxScanPoints)
    throw Error("it has more than {} points, which is the limit; thin it first", kMaxScanPoints);
  const auto rowsOf = [&](std::string_view piece) {
    try {
      return parseCsv(piece, Rows::whole());
    } catch (const Error& error) {
      if (piece.data() == text.data()) throw;
      throw Error("counting from line {}, {}", std::count(text.data(), piece.data(), '\n') + 1, error.what());
    }
  };
  PointCloud cloud;
  size_t width = 0, normals = 0;
  for (size_t first = 0; first < pieces.size(); first += threadCount()) {
    std::vector<PointList> parts(std::min<size_t>(threadCount(), pieces.size() - first));
    parallelFor(parts.size(), [&](size_t at) { parts[at] = rowsOf(pieces[first + at]); });
    if (first == 0) {
      width = parts[0].width;
      if (width < 3) throw Error("it has {} columns of numbers, and a point needs x, y and z", width);
      normals = normalsColumnOf(parts[0]);
      cloud.points.reserve(lines + 1);
      cloud.normals.reserve(normals > 0 ? lines + 1 : 0);
    }
    for (const PointList& rows : parts) {
      if (rows.width != width)
        throw Error("its rows start with {} columns of numbers, and later have {}", width, rows.width);
      for (size_t row = 0; row < rows.rows(); ++row) {
        cloud.points.push_back(threeAt(rows, row, 0));
        if (normals > 0) cloud.normals.push_back(threeAt(rows, row, normals).as<float>());
      }
    }
  }
  return cloud;
}

}  // namespace skewfield::io
