#include <openvdb/io/Archive.h>
#include <openvdb/io/GridDescriptor.h>

#include <fstream>

#include "io/vdb/grid_conversion.hpp"
#include "io/vdb/grid_files.hpp"

namespace skewfield::io {
namespace {

/// io::File sorts grids by name, gives up on a file if one grid is of an unknown type, and takes a cut file for a
/// whole one. So this walks the file itself, and leaves each grid to OpenVDB.
class OrderedArchive : openvdb::io::Archive {
 public:
  explicit OrderedArchive(const Path& path)
      : stream_(path, std::ios::binary), size_(static_cast<int64_t>(std::filesystem::file_size(path))) {
    stream_.exceptions(std::ios::failbit | std::ios::badbit);
  }

  GridFile readAll() {
    readHeader(stream_);
    if (fileVersion() > openvdb::OPENVDB_FILE_VERSION) {
      throw Error("it has VDB format {}, and this build's OpenVDB reads up to {}", fileVersion(),
                  openvdb::OPENVDB_FILE_VERSION);
    }
    openvdb::io::setStreamMetadataPtr(stream_, streamMetadata_, false);
    openvdb::io::setVersion(stream_, libraryVersion(), fileVersion());
    openvdb::io::setDataCompression(stream_, compression());
    file_.metadata.readMeta(stream_);
    for (int32_t left = readGridCount(stream_); left > 0; --left) readNext();
    return std::move(file_);
  }

 private:
  void readNext() {
    openvdb::io::GridDescriptor descriptor;
    openvdb::GridBase::Ptr grid;
    std::array<int64_t, 3> offsets{};
    try {
      grid = descriptor.read(stream_);
      offsets[2] = descriptor.getEndPos();
    } catch (const openvdb::LookupError&) {
      stream_.read(reinterpret_cast<char*>(offsets.data()), sizeof offsets);
    }
    if (inputHasGridOffsets() && (offsets[2] > size_ || offsets[2] < stream_.tellg()))
      throw Error("the file is cut short or damaged");

    const bool carried = grid && grid->apply<CarriedGrids>([](const auto& /*typed*/) {});
    if (carried || (grid && !inputHasGridOffsets())) readGrid(grid, descriptor, stream_);
    if (!grid && !inputHasGridOffsets())
      throw Error("it has a grid of the unknown type {}, and no way to skip it", descriptor.gridType());
    if (inputHasGridOffsets()) stream_.seekg(offsets[2]);
    if (!carried)
      return file_.leftOut.push_back({descriptor.gridName(), grid ? grid->valueType() : descriptor.gridType()});
    byName_[descriptor.uniqueName()] = grid;
    connectInstance(descriptor, byName_);
    file_.grids.push_back(grid);
  }

  openvdb::io::StreamMetadata::Ptr streamMetadata_ = std::make_shared<openvdb::io::StreamMetadata>();
  std::ifstream stream_;
  int64_t size_;
  NamedGridMap byName_;
  GridFile file_;
};

}  // namespace

GridFile readOpenVdb(const Path& path) {
  openvdb::initialize();
  try {
    return OrderedArchive(path).readAll();
  } catch (const std::ios::failure&) {
    throw Error("the file is cut short or damaged");
  } catch (const openvdb::Exception& error) {
    throw Error("OpenVDB cannot read it: {}", error.what());
  }
}

}  // namespace skewfield::io
