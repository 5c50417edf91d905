#include "io/points/point_file.hpp"

#include "core/file/atomic_file.hpp"

namespace skewfield::io {

bool isPointFile(const Path& path) { return extensionOf(path) == ".npy" || extensionOf(path) == ".csv"; }

PointList readPoints(const Path& path, const Rows& rows) {
  return aboutFile(path, [&] {
    const std::string bytes = readFile(path);
    return bytes.starts_with("\x93NUMPY") || extensionOf(path) == ".npy" ? parseNpy(bytes, rows)
                                                                         : parseCsv(bytes, rows);
  });
}

void writeTable(const Path& path, const Table& table, const PointList& source) {
  writeFile(path,
            extensionOf(path) == ".npy" ? encodeNpy(table, source.singlePrecision) : encodeCsv(table, source.header));
}

}  // namespace skewfield::io
