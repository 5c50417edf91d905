#pragma once
// A chunk of frames: a directory, and then the payload of each grid.

#include "kinds/volume/model/volume_file.hpp"

namespace skewfield {

constexpr Chunk kFramesChunk{"FRMS", "brk2", 2};
constexpr Chunk kFieldFramesChunk{"FRMS", "fld2", 2};
/// The same two, where there may be linear models, neural fields and pieces.
constexpr Chunk kNewerFramesChunk{"FRMS", "brk3", 3};
constexpr Chunk kNewerFieldFramesChunk{"FRMS", "fld3", 3};
constexpr Chunk kFormat1FramesChunk{"FRMS", "trk1"};

/// What the frames of a chunk take from each other.
enum class FrameLinks {
  Networks,  ///< at most those
  Previous,  ///< most of a frame is coded given the one before
  None       ///< so any of them can be left out
};

/// A run of frames that decodes without the others.
struct FrameChunk {
  std::vector<StoredVolume> frames;
  bool temporal = false;  ///< most of it is coded given the frame before
};

/// A frame on its way into a chunk.
struct EncodedFrame {
  std::vector<Attribute> metadata;
  std::vector<EncodedGrid> grids;
  std::vector<CarriedEntry> carried;
};

struct EncodedChunk {
  Chunk codec;
  std::string payload;
};

EncodedChunk encodeFrames(std::span<const EncodedFrame> frames, FrameLinks links, bool fields = false);

/// With no pieces, a grid that needs one is lost.
FrameChunk decodeFrames(const Payload& payload, size_t frames, size_t maxBlocks = kMaxBlocks,
                        const ChunkCache& cache = {},
                        std::shared_ptr<const Pieces> pieces = std::make_shared<Pieces>());
/// For frames whose grids are fields alone. Each may inherit from the grid in its place in the frame before.
FrameChunk decodeFieldFrames(const Payload& payload, size_t frames, const ChunkCache& cache = {},
                             const std::shared_ptr<const Pieces>& pieces = std::make_shared<Pieces>());

/// A chunk of frames in a sequence or a part.
struct ChunkInFile {
  std::shared_ptr<const Container> file;
  size_t index = 0;
  std::vector<std::optional<int>> frames;  ///< the number of each, unless a later chunk has replaced it
  std::shared_ptr<const Pieces> pieces = std::make_shared<Pieces>(file);

  /// Throws if it is not one that this release knows.
  Chunk codec() const;
  FrameChunk decode() const;

  /// Replaced frames are dropped where the others need nothing of them, so these three say what a copy has.
  std::vector<std::optional<int>> framesOfCopy() const;
  std::vector<uint64_t> piecesOfCopy() const;
  /// No grid's bytes change.
  EncodedChunk copy() const;
};

bool holdsFields(const Container& file, size_t index);

}  // namespace skewfield
