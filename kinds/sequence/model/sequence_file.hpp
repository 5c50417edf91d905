#pragma once
// A sequence is its frame numbers, then a chunk for each run of frames. A part holds some of those chunks.

#include "codec/container/container.hpp"
#include "kinds/sequence/model/track_codec.hpp"

namespace skewfield {

constexpr Chunk kSequenceChunk{"SEQ ", "num1"}, kFramesChunk{"FRMS", "trk1"}, kPartChunk{"PART", "num1"},
    kScoresChunk{"SCOR", "json"};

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

/// A frame without its voxels.
struct FrameEntry {
  struct Grid {
    GridHeader header;
    size_t track = 0;
  };

  std::vector<Attribute> metadata;
  std::vector<Grid> grids;
};

std::string encodeFrames(const std::vector<FrameEntry>& frames, const std::vector<std::string>& tracks);

/// One chunk of frames, whose grids are decoded when they are asked for.
class FrameChunk {
 public:
  FrameChunk(std::string payload, size_t frames, size_t maxBlocks = kMaxBlocks);
  FrameChunk(const FrameChunk&) = delete;
  FrameChunk& operator=(const FrameChunk&) = delete;

  const std::vector<FrameEntry>& frames() const { return frames_; }
  /// Different grids of one frame may be read at the same time.
  PackedGrid read(size_t frame, size_t grid) {
    return tracks_[frames_[frame].grids[grid].track].read(places_[frame][grid]);
  }
  size_t bytesOf(size_t frame, size_t grid) const { return trackOf(frame, grid).bytesOf(places_[frame][grid]); }
  TrackForm formOf(size_t frame, size_t grid) const { return trackOf(frame, grid).form(); }

 private:
  const TrackReader& trackOf(size_t frame, size_t grid) const { return tracks_[frames_[frame].grids[grid].track]; }

  std::string payload_;
  std::vector<FrameEntry> frames_;
  std::vector<std::vector<size_t>> places_;  ///< of each frame's grids, in their tracks
  std::vector<TrackReader> tracks_;
};

/// A sequence's file. It holds one chunk in memory at a time.
class SequenceFile {
 public:
  explicit SequenceFile(Container file);

  const SequenceHeader& header() const { return header_; }
  uint64_t chunkBytes(size_t chunk) const { return file_.bytesOf(1 + chunk); }
  /// The chunk that has a frame, and the frame's index in it. It lasts until the next call. Throws if there is none.
  std::pair<FrameChunk*, size_t> find(int frame);

 private:
  Container file_;
  SequenceHeader header_;
  std::optional<FrameChunk> chunk_;
  size_t chunkIndex_ = 0;
};

/// Such as "1-4, 7, 9-12", cut short if there are many runs.
std::string framesText(std::span<const int> frames);

}  // namespace skewfield
