#include "io/vdb/leaf_streams.hpp"

#include <sstream>

#include "core/base/error.hpp"
#include "core/voxels/value_survey.hpp"

namespace skewfield::io {
namespace {

/// The others are rarely large, and each type is slow to compile.
using CommonGrids = openvdb::TypeList<openvdb::FloatGrid, openvdb::Vec3SGrid>;

}  // namespace

void readLeaves(openvdb::GridBase& grid, std::istream& stream, std::string_view tree, std::span<const size_t> starts) {
  const bool done = grid.apply<CommonGrids>([&]<typename Grid>(Grid& typed) {
    std::vector<typename Grid::TreeType::LeafNodeType*> leaves;
    typed.tree().getNodes(leaves);
    if (leaves.size() != starts.size()) throw Error("the file is damaged: a node is out of place");
    const bool half = typed.saveFloatAsHalf();
    parallelRuns(leaves.size(), kBlocksPerRun, [&](size_t begin, size_t end) {
      std::istringstream part(
          std::string(tree.substr(starts[begin], (end < starts.size() ? starts[end] : tree.size()) - starts[begin])));
      part.copyfmt(stream);
      // A leaf counts itself there.
      auto settings = std::make_shared<openvdb::io::StreamMetadata>(*openvdb::io::getStreamMetadataPtr(stream));
      openvdb::io::setStreamMetadataPtr(part, settings, false);
      for (size_t leaf = begin; leaf < end; ++leaf) leaves[leaf]->readBuffers(part, half);
    });
  });
  if (!done) grid.readBuffers(stream);
}

void writeLeaves(const openvdb::GridBase& grid, std::ostream& stream) {
  const bool done = grid.apply<CommonGrids>([&]<typename Grid>(const Grid& typed) {
    std::vector<const typename Grid::TreeType::LeafNodeType*> leaves;
    typed.tree().getNodes(leaves);
    const bool half = typed.saveFloatAsHalf();
    std::vector<std::string> parts(leaves.size() / kBlocksPerRun + 1);
    parallelRuns(leaves.size(), kBlocksPerRun, [&](size_t begin, size_t end) {
      std::ostringstream part;
      part.copyfmt(stream);
      part.exceptions(std::ios::failbit | std::ios::badbit);
      for (size_t leaf = begin; leaf < end; ++leaf) leaves[leaf]->writeBuffers(part, half);
      parts[begin / kBlocksPerRun] = std::move(part).str();
    });
    for (const std::string& part : parts) stream.write(part.data(), std::ssize(part));
  });
  if (!done) grid.writeBuffers(stream);
}

}  // namespace skewfield::io
