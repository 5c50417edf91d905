#include <openvdb/io/GridDescriptor.h>

#include <sstream>

#include "io/vdb/grid_conversion.hpp"
#include "io/vdb/grid_files.hpp"
#include "io/vdb/half_grid.hpp"
#include "io/vdb/header_conversion.hpp"
#include "io/vdb/leaf_streams.hpp"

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

/// Null for a type that this OpenVDB does not know.
openvdb::GridBase::Ptr createGrid(const std::string& type) {
  if (openvdb::GridBase::Ptr grid = createIfHalfGrid(type)) return grid;
  return openvdb::GridBase::isRegistered(type) ? openvdb::GridBase::createGrid(type) : nullptr;
}

VdbTreeFormat treeFormatOf(const openvdb::GridBase& grid) {
  using Leaves = VdbTreeFormat::Leaves;
  VdbTreeFormat format;
  grid.apply<ModelledGrids::Append<HalfGrid>>([&]<typename Grid>(const Grid& /*typed*/) {
    using Half = openvdb::io::RealToHalf<typename Grid::ValueType>;
    format = {sizeof(typename Grid::ValueType),
              Half::isReal && grid.saveFloatAsHalf() ? sizeof(typename Half::HalfT) : 0,
              std::is_same_v<Grid, openvdb::MaskGrid>   ? Leaves::Masks
              : std::is_same_v<Grid, openvdb::BoolGrid> ? Leaves::Bools
                                                        : Leaves::Values};
  });
  return format;
}

/// A .vdb has no checksums. But it states each grid's count and box of active voxels, which most damage to a mask
/// upsets.
void checkStatistics(const openvdb::GridBase& grid) {
  const auto count = grid.getMetadata<openvdb::Int64Metadata>(openvdb::GridBase::META_FILE_VOXEL_COUNT);
  if (count && static_cast<openvdb::Index64>(count->value()) != grid.activeVoxelCount())
    throw Error("the file is damaged: grid '{}' has {} active voxels, and states {}", grid.getName(),
                grid.activeVoxelCount(), count->value());
  const auto low = grid.getMetadata<openvdb::Vec3IMetadata>(openvdb::GridBase::META_FILE_BBOX_MIN),
             high = grid.getMetadata<openvdb::Vec3IMetadata>(openvdb::GridBase::META_FILE_BBOX_MAX);
  const openvdb::CoordBBox box = grid.evalActiveVoxelBoundingBox();
  if (low && high && !box.empty() &&
      !openvdb::CoordBBox(openvdb::Coord(low->value()), openvdb::Coord(high->value())).isInside(box))
    throw Error("the file is damaged: grid '{}' has active voxels outside the box that it states", grid.getName());
}

/// io::File sorts grids by name, gives up on a file if one grid is of an unknown type, takes a cut file for a whole
/// one, and crashes on a damaged one. So this walks the file itself, and leaves each grid's transform and tree to
/// OpenVDB.
class CheckedArchive : public std::enable_shared_from_this<CheckedArchive> {
 public:
  explicit CheckedArchive(const Path& path) : file_(path), header_(readVdbHeader(file_)) {}

  GridFile list() {
    GridFile file{.metadata = toOpenVdb(header_.metadata)};
    // With no offsets, all of it must be walked to find the grids.
    const std::string whole = header_.hasOffsets ? "" : file_.read(0, file_.size());
    uint64_t offset = header_.end;
    for (uint32_t left = header_.grids; left > 0; --left) {
      VdbDescriptor entry = readVdbDescriptor(file_, header_, offset);
      const std::string name = openvdb::io::GridDescriptor::stripSuffix(entry.uniqueName);
      const openvdb::GridBase::Ptr grid = createGrid(entry.type);
      const int components = grid ? componentsIfModelled(*grid) : 0;
      if (!header_.hasOffsets && components == 0 && left > 1)
        throw Error("grid '{}' is of the type {}, and the file has no offsets by which to skip it", name, entry.type);
      if (!header_.hasOffsets)
        entry.end = components == 0
                        ? file_.size()
                        : entry.start + walk(*grid, entry, std::string_view(whole).substr(entry.start)).end();
      const uint64_t bytes = entry.end - std::exchange(offset, entry.end);
      if (components == 0) {
        file.carried.push_back(carried(entry, {name, entry.statedType, file.grids.size(), 0, bytes}));
        if (entry.parent.empty()) holders_.emplace(entry.uniqueName, entry);
        continue;
      }
      const VdbDescriptor& holder = entry.parent.empty() ? entry : parentOf(entry);
      file.grids.push_back(
          {name, components, static_cast<double>(holder.end - holder.start), bytes, [self = shared_from_this(), entry] {
             return withPlainErrors([&] { return takePlain(*self->read(entry)); });
           }});
      if (entry.parent.empty()) holders_.emplace(entry.uniqueName, entry);
    }
    if (startsVdbGrid(file_, offset)) throw Error("the file is damaged: it has more grids than it states");
    return file;
  }

 private:
  /// An instance shares the tree of an earlier grid.
  const VdbDescriptor& parentOf(const VdbDescriptor& instance) const {
    const auto found = holders_.find(instance.parent);
    if (found == holders_.end() || found->second.type != instance.type)
      throw Error("grid '{}' is an instance of one that the file lacks",
                  openvdb::io::GridDescriptor::stripSuffix(instance.uniqueName));
    return found->second;
  }

  /// An instance becomes a copy: its own head, and then the other's tree.
  CarriedGrid carried(const VdbDescriptor& entry, CarriedGrid grid) const {
    const VdbDescriptor& holder = entry.parent.empty() ? entry : parentOf(entry);
    const std::string head = entry.parent.empty() ? "" : file_.read(entry.start, entry.end - entry.start);
    const uint64_t start =
        holder.start +
        (head.empty() ? 0 : parseVdbGridHead(file_.read(holder.start, holder.end - holder.start)).treeAt);
    grid.buffersAt = head.size() + std::clamp(holder.buffers, start, holder.end) - start;
    grid.read = [self = shared_from_this(), head, start, count = holder.end - start] {
      const std::string tree = self->file_.read(start, count);
      if (tree.size() != count) throw Error("the file is cut short or damaged");
      return head + tree;
    };
    return grid;
  }

  struct Walked {
    VdbGridHead head;
    VdbTreeLayout tree;

    size_t end() const { return head.treeAt + tree.bytes; }
  };

  /// Gives the grid its metadata, which says whether it is saved as half floats.
  static Walked walk(openvdb::GridBase& grid, const VdbDescriptor& entry, std::string_view bytes) {
    const VdbGridHead head = parseVdbGridHead(bytes);
    grid.insertMeta(toOpenVdb(head.metadata));
    return {head, entry.parent.empty() ? checkVdbTree(bytes.substr(head.treeAt), head.compression, treeFormatOf(grid))
                                       : VdbTreeLayout()};
  }

  openvdb::GridBase::Ptr read(const VdbDescriptor& entry) const {
    openvdb::GridBase::Ptr grid = createGrid(entry.type);
    // OpenVDB gets the very bytes that were checked, since the file may be changing.
    std::string bytes = file_.read(entry.start, entry.end - entry.start);
    const auto [head, tree] = walk(*grid, entry, bytes);
    if (head.treeAt + tree.bytes != bytes.size())
      throw Error("the file is damaged: grid '{}' ends before its stated end", grid->getName());
    auto settings = std::make_shared<openvdb::io::StreamMetadata>();
    std::istringstream stream(std::move(bytes));
    stream.exceptions(std::ios::failbit | std::ios::badbit);
    stream.seekg(static_cast<std::streamoff>(head.transformAt));
    openvdb::io::setStreamMetadataPtr(stream, settings, false);
    openvdb::io::setVersion(stream, {header_.libraryMajor, header_.libraryMinor},
                            std::min(header_.format, kCommonVdbFormat));
    openvdb::io::setDataCompression(stream, head.compression);
    grid->readTransform(stream);
    if (!entry.parent.empty()) {
      grid->setTree(read(parentOf(entry))->baseTreePtr());
      return grid;
    }
    grid->readTopology(stream);
    readLeaves(*grid, stream, stream.view().substr(head.treeAt), tree.leaves);
    checkStatistics(*grid);
    return grid;
  }

  InputFile file_;
  VdbHeader header_;
  std::map<std::string, VdbDescriptor> holders_;  ///< by their unique names
};

}  // namespace

GridFile readOpenVdb(const Path& path) {
  openvdb::initialize();
  return withPlainErrors([&] { return std::make_shared<CheckedArchive>(path)->list(); });
}

}  // namespace skewfield::io
