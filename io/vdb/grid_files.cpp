#include "io/vdb/grid_files.hpp"

#include <openvdb/io/GridDescriptor.h>

#include "io/vdb/bake_mark.hpp"
#include "io/vdb/grid_conversion.hpp"

namespace skewfield::io {

void GridFile::add(const openvdb::GridBase::Ptr& grid) {
  const int components = componentsIfCarried(*grid);
  if (components == 0) return leftOut.push_back({grid->getName(), grid->valueType()});
  grids.push_back({grid->getName(), components, static_cast<double>(grid->baseTree().leafCount()) * components, 0,
                   [grid] { return grid; }});
}

GridWriter::GridWriter(const Path& path, const openvdb::MetaMap& metadata, const std::vector<std::string>& names,
                       const GridFileFormat& format)
    : path_(path), file_(path), stream_(file_.temporaryPath(), std::ios::binary) {
  namespace vio = openvdb::io;
  if (extensionOf(path) == ".nvdb") nano_.emplace(stream_, names, format.mark);
  const Compression compression = format.compression;
  if (nano_ && (compression == Compression::Blosc || compression == Compression::Zip))
    throw UsageError("a .nvdb is written with no compression; --compression is for .vdb");
  if (nano_) return;
  if (compression == Compression::Blosc && !hasBloscCompression())
    throw Error("this build's OpenVDB has no Blosc; use --compression zip");
  if (compression == Compression::None) setCompression(vio::COMPRESS_NONE);
  if (compression == Compression::Zip) setCompression(vio::COMPRESS_ZIP | vio::COMPRESS_ACTIVE_MASK);
  for (const std::string& name : names) ++counts_[name];
  vio::setStreamMetadataPtr(stream_, streamMetadata_, false);
  vio::setDataCompression(stream_, this->compression());
  vio::setWriteGridStatsMetadata(stream_, true);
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
  const auto count = static_cast<int32_t>(names.size());
  stream_.write(reinterpret_cast<const char*>(&count), sizeof count);
}

void GridWriter::add(const openvdb::GridBase::Ptr& grid) {
  aboutFile(path_, [&] {
    if (nano_) return nano_->add(toPlain(*grid).value());
    // OpenVDB finds a grid by a name of its own, so one that is empty or repeated gets a number.
    const std::string name = grid->getName();
    const bool numbered = name.empty() || counts_[name] > 1;
    openvdb::io::GridDescriptor descriptor(
        numbered ? openvdb::io::GridDescriptor::addSuffix(name, static_cast<int>(written_[name]++)) : name,
        grid->type(), grid->saveFloatAsHalf());
    writeGrid(descriptor, grid, stream_, true);
    // Writing a grid changes the stream's setting to that grid's own.
    openvdb::io::setDataCompression(stream_, compression());
  });
}

void GridWriter::commit() {
  stream_.close();
  if (!stream_) throw FileError(path_, "it cannot be written in full; is the disk full?");
  file_.commit();
}

}  // namespace skewfield::io
