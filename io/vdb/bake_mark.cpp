#include "io/vdb/bake_mark.hpp"

#include "core/file/bytes.hpp"
#include "io/nanovdb/layout.hpp"
#include "io/vdb/vdb_structure.hpp"

namespace skewfield::io {

BakeMark findBakeMark(const Path& path) try {
  const InputFile file(path);
  if (std::string start = file.read(0, sizeof(nano::FileHead)); !start.starts_with(" BDV")) {
    // A NanoVDB file has it behind its first grid's name, which follows an entry and a name for each grid.
    constexpr uint64_t kMostBytesPerGrid = 512;
    start = file.read(0, sizeof(nano::GridHead) + kMostBytesPerGrid * ByteReader(start).get<nano::FileHead>().grids);
    const size_t at = start.starts_with("NanoVDB") ? start.find(kMarkStart) : std::string::npos;
    return at == std::string::npos ? BakeMark() : BakeMark{start.substr(at, start.find('\0', at) - at), true};
  }
  const VdbHeader header = readVdbHeader(file);
  const GridHeader entries{.metadata = header.metadata};
  return {entries.text(kMarkKey), entries.text(kMarkedFileKey) == header.identifier};
} catch (const Error&) {
  return {};
}

}  // namespace skewfield::io
