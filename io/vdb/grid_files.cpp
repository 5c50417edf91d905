#include "io/vdb/grid_files.hpp"

#include <openvdb/io/GridDescriptor.h>

#include "io/vdb/bake_mark.hpp"
#include "io/vdb/grid_conversion.hpp"
#include "io/vdb/leaf_streams.hpp"

namespace skewfield::io {

void GridFile::add(const openvdb::GridBase::Ptr& grid) {
  const int components = componentsIfModelled(*grid);
  if (components == 0) return leftOut.push_back({grid->getName(), grid->valueType()});
  grids.push_back({grid->getName(), components, static_cast<double>(grid->baseTree().leafCount()) * components, 0,
                   [grid] { return toPlain(*grid).value(); }});
}

GridWriter::GridWriter(const Path& path, const openvdb::MetaMap& metadata, const std::vector<std::string>& names,
                       const GridFileFormat& format, std::vector<CarriedGrid> carried)
    : path_(path), file_(path), stream_(file_.temporaryPath(), std::ios::binary) {
  namespace vio = openvdb::io;
  if (extensionOf(path) == ".nvdb") nano_.emplace(stream_, names, format.mark, format.bits);
  const Compression compression = format.compression;
  if (nano_ && (compression == Compression::Blosc || compression == Compression::Zip))
    throw UsageError("a .nvdb is written with no compression; --compression is for .vdb");
  if (nano_) return;
  if (compression == Compression::Blosc && !hasBloscCompression())
    throw Error("this build's OpenVDB has no Blosc; use --compression zip");
  if (compression == Compression::None) setCompression(vio::COMPRESS_NONE);
  if (compression == Compression::Zip) setCompression(vio::COMPRESS_ZIP | vio::COMPRESS_ACTIVE_MASK);
  for (const std::string& name : names) ++counts_[name];
  for (CarriedGrid& grid : carried) ++counts_[carried_.emplace_back(std::move(grid)).name];
  vio::setStreamMetadataPtr(stream_, streamMetadata_, false);
  vio::setDataCompression(stream_, this->compression());
  writeHeader(stream_, true);
  static_assert(openvdb::OPENVDB_FILE_VERSION <= kNewestVdbFormat,
                "check that this format can pass for the common one");
  stream_.seekp(kVdbFormatAt).write(reinterpret_cast<const char*>(&kCommonVdbFormat), sizeof kCommonVdbFormat);
  stream_.seekp(0, std::ios::end);
  openvdb::MetaMap marked = metadata;
  for (const auto& [key, text] : {std::pair(kMarkKey, format.mark), std::pair(kMarkedFileKey, getUniqueTag())}) {
    marked.removeMeta(key);
    marked.insertMeta(key, openvdb::StringMetadata(text));
  }
  marked.writeMeta(stream_);
  const auto count = static_cast<int32_t>(names.size() + carried_.size());
  stream_.write(reinterpret_cast<const char*>(&count), sizeof count);
}

void GridWriter::addGrid(const std::string& name, const std::string& type, bool half,
                         const std::function<int64_t()>& write) {
  // OpenVDB finds a grid by a name of its own, so one that is empty or repeated gets a number.
  const bool numbered = name.empty() || counts_[name] > 1;
  openvdb::io::GridDescriptor descriptor(
      numbered ? openvdb::io::GridDescriptor::addSuffix(name, static_cast<int>(written_[name]++)) : name, type, half);
  descriptor.writeHeader(stream_);
  const std::streampos offsets = stream_.tellp();
  descriptor.writeStreamPos(stream_);
  descriptor.setGridPos(stream_.tellp());
  descriptor.setBlockPos(write());
  descriptor.setEndPos(stream_.tellp());
  descriptor.writeStreamPos(stream_.seekp(offsets));
  stream_.seekp(0, std::ios::end);
}

void GridWriter::addCarried(size_t place) {
  for (; !carried_.empty() && carried_.front().place <= place; carried_.pop_front()) {
    const CarriedGrid& grid = carried_.front();
    addGrid(grid.name, grid.type, false, [&] {
      const int64_t start = stream_.tellp();
      stream_ << grid.read();
      return start + static_cast<int64_t>(grid.buffersAt);
    });
  }
}

// Archive::writeGrid compresses every leaf twice, the first time for an optional index of their sizes.
void GridWriter::add(const openvdb::GridBase::Ptr& grid) {
  if (nano_) return aboutFile(path_, [&] { nano_->add(toPlain(*grid).value()); });
  addCarried(added_++);
  aboutFile(path_, [&] {
    addGrid(grid->getName(), grid->type(), grid->saveFloatAsHalf(), [&] {
      setGridCompression(stream_, *grid);
      const openvdb::GridBase::Ptr described = grid->copyGrid();
      described->addStatsMetadata();
      described->removeMeta(openvdb::GridBase::META_FILE_COMPRESSION);
      described->insertMeta(
          openvdb::GridBase::META_FILE_COMPRESSION,
          openvdb::StringMetadata(openvdb::io::compressionToString(openvdb::io::getDataCompression(stream_))));
      described->writeMeta(stream_);
      grid->writeTransform(stream_);
      grid->writeTopology(stream_);
      const int64_t buffers = stream_.tellp();
      writeLeaves(*grid, stream_);
      return buffers;
    });
    // A grid changes the stream's setting to its own.
    openvdb::io::setDataCompression(stream_, compression());
  });
}

void GridWriter::commit() {
  addCarried(SIZE_MAX);
  stream_.close();
  if (!stream_) throw FileError(path_, "it cannot be written in full; is the disk full?");
  file_.commit();
}

}  // namespace skewfield::io
