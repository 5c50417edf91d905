#pragma once
// A piece is a chunk that grids name by its hash, so that many frames can share it: voxels that stand still, or a
// carried grid.

#include <map>
#include <mutex>

#include "codec/container/container.hpp"
#include "core/file/bytes.hpp"
#include "core/voxels/voxel_grid.hpp"

namespace skewfield {

/// Its payload starts with its hash.
constexpr Chunk kPieceChunk{"DATA", "raw3", 3};

/// The payloads of some, by their hashes.
using PieceMap = std::map<uint64_t, std::string>;

/// Those of a file. It looks for them when the first is wanted. Safe to call from many threads.
class Pieces {
 public:
  struct Piece {
    Payload payload;  ///< after its hash, and not checked
    ChunkCache cache;
  };

  explicit Pieces(std::shared_ptr<const Container> file) : file_(std::move(file)) {}
  explicit Pieces(const PieceMap& pieces = {});

  /// Both throw if it is lost.
  Piece find(uint64_t hash) const;
  /// The whole payload, checked.
  std::string read(uint64_t hash) const { return file_->read(chunkOf(hash), kPieceChunk); }

 private:
  size_t chunkOf(uint64_t hash) const;

  std::shared_ptr<const Container> file_;
  mutable std::once_flag listed_;
  mutable std::map<uint64_t, size_t> chunks_;
};

/// A carried grid as a directory lists it.
struct CarriedEntry {
  CarriedGrid grid;  ///< with nothing to read
  uint64_t piece = 0;
};

void putCarried(ByteWriter& writer, std::span<const CarriedEntry> entries);
std::vector<CarriedEntry> getCarried(ByteReader& reader);
/// What follows the hash in its piece.
std::string encodeCarriedBytes(std::string_view bytes);
std::vector<CarriedGrid> openCarried(std::span<const CarriedEntry> entries,
                                     const std::shared_ptr<const Pieces>& pieces);

}  // namespace skewfield
