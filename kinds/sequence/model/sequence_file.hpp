#pragma once
// A sequence is its frame numbers, then a chunk for each run of frames. A part holds some of those chunks.

#include "codec/container/container.hpp"
#include "core/base/frame_runs.hpp"
#include "kinds/volume/model/volume_file.hpp"

namespace skewfield {

constexpr Chunk kSequenceChunk{"SEQ ", "num1"};
constexpr Chunk kFramesChunk{"FRMS", "brk2", 2};
constexpr Chunk kFieldFramesChunk{"FRMS", "fld2", 2};
constexpr Chunk kFormat1FramesChunk{"FRMS", "trk1"};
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

/// A run of frames that decodes without the others.
struct FrameChunk {
  std::vector<StoredVolume> frames;
  bool temporal = false;  ///< most of it is coded given the frame before
};

/// A frame on its way into a chunk.
struct EncodedFrame {
  std::vector<Attribute> metadata;
  std::vector<EncodedGrid> grids;
};

std::string encodeFrames(std::span<const EncodedFrame> frames, bool temporal);
FrameChunk decodeFrames(const Payload& payload, size_t frames, size_t maxBlocks = kMaxBlocks,
                        const ChunkCache& cache = {});
/// For frames whose grids are fields alone. Each may inherit from the grid in its place in the frame before.
FrameChunk decodeFieldFrames(const Payload& payload, size_t frames, const ChunkCache& cache = {});

using FramesDecoder = FrameChunk(const Container& file, size_t index, size_t frames);
/// For a chunk of frames in a sequence or a part.
const Decoder<FramesDecoder>& framesDecoderFor(const Container& file, size_t index);

/// Damage that costs some of a sequence's frames, and not the others.
class LostFrames : public Error {
 public:
  using Error::Error;
};

/// A sequence's file. It holds one chunk in memory at a time.
class SequenceFile {
 public:
  explicit SequenceFile(Container file);

  const SequenceHeader& header() const { return header_; }
  uint64_t chunkBytes(size_t chunk) const { return file_.bytesOf(1 + chunk); }
  bool hasFields() const { return hasFields_; }
  /// It lasts until the next call of either of these two. Both throw LostFrames for damage.
  const FrameChunk& chunk(size_t index);
  /// Throws if there is no such frame.
  const StoredVolume& frame(int number);

 private:
  size_t indexOf(int number) const;

  Container file_;
  SequenceHeader header_;
  std::optional<FrameChunk> chunk_;
  size_t chunkIndex_ = 0;
  bool hasFields_ = false;
};

}  // namespace skewfield
