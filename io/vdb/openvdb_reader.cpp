#include <openvdb/io/Archive.h>
#include <openvdb/io/GridDescriptor.h>

#include <sstream>

#include "io/vdb/grid_conversion.hpp"
#include "io/vdb/grid_files.hpp"
#include "io/vdb/half_grid.hpp"

namespace skewfield::io {
namespace {

template <typename Work>
auto withPlainErrors(Work work) {
  try {
    return work();
  } catch (const std::ios::failure&) {
    throw Error("the file is cut short or damaged");
  } catch (const openvdb::Exception& error) {
    throw Error("OpenVDB cannot read it: {}", error.what());
  }
}

/// io::File sorts grids by name, gives up on a file if one grid is of an unknown type, and takes a cut file for a
/// whole one. So this walks the file itself, and leaves each grid to OpenVDB.
class OrderedArchive : openvdb::io::Archive, public std::enable_shared_from_this<OrderedArchive> {
 public:
  explicit OrderedArchive(const Path& path)
      : stream_(path, std::ios::binary), size_(static_cast<int64_t>(fileSize(path))) {
    stream_.exceptions(std::ios::failbit | std::ios::badbit);
  }

  GridFile list() {
    readHeaderQuietly();
    openvdb::io::setStreamMetadataPtr(stream_, streamMetadata_, false);
    openvdb::io::setVersion(stream_, libraryVersion(), fileVersion());
    openvdb::io::setDataCompression(stream_, compression());
    GridFile file;
    file.metadata.readMeta(stream_);
    for (int32_t left = readGridCount(stream_); left > 0; --left) listNext(file);
    return file;
  }

 private:
  /// OpenVDB prints a warning on standard output if it sees a format that is newer than its own.
  void readHeaderQuietly() {
    constexpr int64_t kLongestHeader = 128;
    std::string start(std::min(size_, kLongestHeader), '\0');
    stream_.read(start.data(), std::ssize(start));
    uint32_t format = 0;
    stream_.seekg(kVdbFormatAt).read(reinterpret_cast<char*>(&format), sizeof format);
    if (format > kNewestVdbFormat)
      throw Error("it has VDB format {}, and Skewfield reads up to {}, which is OpenVDB 13's", format,
                  kNewestVdbFormat);
    format = std::min(format, kCommonVdbFormat);
    std::memcpy(&start[kVdbFormatAt], &format, sizeof format);
    std::istringstream header(start);
    header.exceptions(stream_.exceptions());
    readHeader(header);
    stream_.seekg(header.tellg());
  }

  void listNext(GridFile& file) {
    openvdb::io::GridDescriptor descriptor;
    openvdb::GridBase::Ptr grid;
    std::array<int64_t, 3> offsets{};
    try {
      grid = descriptor.read(stream_);
      offsets[2] = descriptor.getEndPos();
    } catch (const openvdb::LookupError&) {
      stream_.read(reinterpret_cast<char*>(offsets.data()), sizeof offsets);
      grid = createIfHalfGrid(descriptor.gridType());
    }
    if (!inputHasGridOffsets()) {
      // Nothing can be skipped in such a file, so all of it is read now.
      if (!grid) throw Error("it has a grid of the unknown type {}, and no way to skip it", descriptor.gridType());
      readGrid(grid, descriptor, stream_);
      inMemory_[descriptor.uniqueName()] = grid;
      connectInstance(descriptor, inMemory_);
      return file.add(grid);
    }
    const int64_t start = stream_.tellg();
    if (offsets[2] > size_ || offsets[2] < start) throw Error("the file is cut short or damaged");
    stream_.seekg(offsets[2]);
    const int components = grid ? componentsIfCarried(*grid) : 0;
    if (components == 0)
      return file.leftOut.push_back({descriptor.gridName(), grid ? grid->valueType() : descriptor.gridType()});
    entries_.push_back({descriptor, start, offsets[2]});
    const auto parent = parentOf(entries_.size() - 1);
    const Entry& holder = parent ? entries_[*parent] : entries_.back();
    file.grids.push_back({descriptor.gridName(), components, static_cast<double>(holder.end - holder.start),
                          [self = shared_from_this(), index = entries_.size() - 1] {
                            return withPlainErrors([&] { return self->readEntry(index); });
                          }});
  }

  /// An instance shares the voxels of an earlier grid.
  std::optional<size_t> parentOf(size_t index) const {
    const openvdb::io::GridDescriptor& descriptor = entries_[index].descriptor;
    for (size_t earlier = 0; earlier < index && descriptor.isInstance(); ++earlier) {
      if (entries_[earlier].descriptor.uniqueName() == descriptor.instanceParentName() &&
          !entries_[earlier].descriptor.isInstance())
        return earlier;
    }
    if (descriptor.isInstance())
      throw Error("grid '{}' is an instance of one that the file lacks", descriptor.gridName());
    return std::nullopt;
  }

  openvdb::GridBase::Ptr readEntry(size_t index) {
    const auto& [descriptor, start, end] = entries_[index];
    openvdb::GridBase::Ptr grid = createIfHalfGrid(descriptor.gridType());
    if (!grid) grid = openvdb::GridBase::createGrid(descriptor.gridType());
    grid->setSaveFloatAsHalf(descriptor.saveFloatAsHalf());
    stream_.seekg(start);
    readGrid(grid, descriptor, stream_);
    if (const auto parent = parentOf(index))
      connectInstance(descriptor,
                      {{descriptor.uniqueName(), grid}, {descriptor.instanceParentName(), readEntry(*parent)}});
    return grid;
  }

  struct Entry {
    openvdb::io::GridDescriptor descriptor;
    int64_t start, end;
  };

  openvdb::io::StreamMetadata::Ptr streamMetadata_ = std::make_shared<openvdb::io::StreamMetadata>();
  std::ifstream stream_;
  int64_t size_;
  std::vector<Entry> entries_;
  NamedGridMap inMemory_;
};

}  // namespace

GridFile readOpenVdb(const Path& path) {
  openvdb::initialize();
  return withPlainErrors([&] { return std::make_shared<OrderedArchive>(path)->list(); });
}

}  // namespace skewfield::io
