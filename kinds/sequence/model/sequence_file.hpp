#pragma once
// A sequence is its frame numbers, then any pieces, then a chunk for each run of frames.
// A part holds some of those chunks.

#include "codec/container/container.hpp"
#include "core/base/frame_runs.hpp"
#include "kinds/sequence/model/frame_chunk.hpp"

namespace skewfield {

constexpr Chunk kSequenceChunk{"SEQ ", "num1"};
constexpr Chunk kFrameMapChunk{"SEQ ", "map3", 3};
constexpr Chunk kPartChunk{"PART", "num1"};
constexpr Chunk kScoresChunk{"SCOR", "json"};

constexpr size_t kMaxFrames = size_t{1} << 20;
constexpr int kLargestFrameNumber = 999'999'999;

struct SequenceHeader {
  std::vector<int> frames;  ///< ascending
  size_t chunkFrames = 1;

  size_t chunks() const { return (frames.size() + chunkFrames - 1) / chunkFrames; }
  std::span<const int> framesOf(size_t chunk) const {
    return std::span(frames).subspan(chunk * chunkFrames, std::min(chunkFrames, frames.size() - chunk * chunkFrames));
  }
};

std::string encodeSequenceHeader(const SequenceHeader& header);
SequenceHeader decodeSequenceHeader(std::string_view bytes);

/// The part has the chunks whose index leaves `shard` over when divided by `shards`.
struct PartHeader {
  SequenceHeader sequence;
  uint64_t fingerprint = 0;  ///< of the source and the options
  size_t shard = 0, shards = 1;
};

std::string encodePartHeader(const PartHeader& header);
PartHeader decodePartHeader(std::string_view bytes);

/// Which frame is where. A fit fills its chunks in order, but an update adds chunks, whose frames replace others.
struct FrameMap {
  std::vector<std::vector<std::optional<int>>> chunks;  ///< as ChunkInFile::frames
  size_t pieces = 0;

  /// Those of a chunk that are not replaced.
  std::vector<int> framesOf(size_t chunk) const;
};

FrameMap frameMapOf(const SequenceHeader& header);
/// As the header, if it says no more.
EncodedChunk encodeFrameMap(const FrameMap& map, size_t chunkFrames);
FrameMap decodeFrameMap(std::string_view bytes);

/// Damage that costs some of a sequence's frames, and not the others.
class LostFrames : public Error {
 public:
  using Error::Error;
};

/// A sequence's file. It holds one chunk in memory at a time.
class SequenceFile {
 public:
  explicit SequenceFile(Container file);

  /// Ascending.
  const std::vector<int>& frames() const { return frames_; }
  const FrameMap& map() const { return map_; }
  ChunkInFile storedChunk(size_t chunk) const { return {file_, 1 + map_.pieces + chunk, map_.chunks[chunk], pieces_}; }
  uint64_t chunkBytes(size_t chunk) const { return file_->bytesOf(1 + map_.pieces + chunk); }
  bool hasFields() const { return hasFields_; }
  /// It lasts until the next call of either of these two. Both throw LostFrames for damage.
  const FrameChunk& chunk(size_t index);
  /// Throws if there is no such frame.
  const StoredVolume& frame(int number);

 private:
  std::shared_ptr<const Container> file_;
  std::shared_ptr<const Pieces> pieces_ = std::make_shared<Pieces>(file_);
  FrameMap map_;
  std::vector<int> frames_;
  std::vector<std::array<size_t, 2>> places_;  ///< of each: its chunk, and where in that
  std::optional<FrameChunk> chunk_;
  size_t chunkIndex_ = 0;
  bool hasFields_ = false;
};

}  // namespace skewfield
