#include "io/vdb/bake_mark.hpp"

#include "io/vdb/vdb_structure.hpp"

namespace skewfield::io {

BakeMark findBakeMark(const Path& path) try {
  // A NanoVDB file has it behind its first grid's name, well within this.
  constexpr uint64_t kNanoHeadBytes = 1024;
  const InputFile file(path);
  if (const std::string start = file.read(0, kNanoHeadBytes); !start.starts_with(" BDV")) {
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
