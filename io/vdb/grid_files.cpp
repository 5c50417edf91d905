#include "io/vdb/grid_files.hpp"

#include <openvdb/io/Archive.h>

#include <fstream>

namespace skewfield::io {
namespace {

/// io::File ignores a failed write, and io::Stream leaves out the offsets that let hosts load one grid alone.
struct SeekableArchive : openvdb::io::Archive {
  void writeTo(std::ostream& stream, const GridFile& file) const { write(stream, file.grids, true, file.metadata); }
};

}  // namespace

void writeGrids(const Path& path, const GridFile& file) {
  AtomicFile output(path);
  aboutFile(path, [&] {
    std::ofstream stream(output.temporaryPath(), std::ios::binary);
    extensionOf(path) == ".nvdb" ? writeNanoVdb(stream, file.grids) : SeekableArchive().writeTo(stream, file);
    stream.close();
    if (!stream) throw Error("it cannot be written in full; is the disk full?");
  });
  output.commit();
}

}  // namespace skewfield::io
