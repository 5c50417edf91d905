#pragma once
// The outer layer of a .skf file: a header and typed, checksummed chunks. See docs/format.md.

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "core/file/files.hpp"

namespace skewfield {

constexpr uint32_t kFormatVersion = 1;

struct Chunk {
  std::string_view type;   ///< four characters
  std::string_view codec;  ///< four characters
  std::string_view payload;
  bool required = true;  ///< a reader that does not know the type or codec must refuse the file

  Chunk with(std::string_view bytes) const { return {type, codec, bytes}; }
};

constexpr Chunk kSdfChunk{"SDF ", "oct1"}, kVolumeChunk{"VOL ", "zst1"}, kGridChunk{"GRID", "reg1"},
    kRadianceChunk{"RAD ", "occ1"}, kCheckpointChunk{"CKPT", "raw1"}, kImageChunk{"IMG ", "hdr1"},
    kTileChunk{"TILE", "res1"}, kSequenceChunk{"SEQ ", "num1"}, kFramesChunk{"FRMS", "trk1"},
    kPartChunk{"PART", "num1"}, kScoresChunk{"SCOR", "json"};

std::string writeContainer(const std::vector<Chunk>& chunks);

/// Writes a file a chunk at a time. It takes its name with the last one.
class ContainerWriter {
 public:
  ContainerWriter(const Path& path, size_t chunks);

  void add(const Chunk& chunk);

 private:
  AtomicFile file_;
  size_t left_;
};

/// The chunks of a file whose type and codec are among those above. Opening checks the headers; a payload is
/// read, and checked, only when it is asked for. Safe to call from many threads.
class Container {
 public:
  static Container open(const Path& path);
  /// The bytes must outlive it.
  explicit Container(std::string_view bytes);

  size_t size() const { return entries_.size(); }
  bool is(size_t index, const Chunk& kind) const { return index < size() && entries_[index].type == kind.type; }
  uint64_t bytesOf(size_t index) const { return entries_.at(index).bytes; }
  /// Throws if the chunk is missing or of another kind.
  std::string read(size_t index, const Chunk& kind) const;
  /// The payload of a file that must have this one chunk.
  std::string readOnly(const Chunk& kind) const;

 private:
  using Source = std::function<std::string(uint64_t offset, uint64_t count)>;
  struct Entry {
    std::string type;
    uint64_t offset, bytes;
    uint32_t checksum;
  };

  Container(Source source, uint64_t bytes);

  Source source_;
  std::vector<Entry> entries_;
};

}  // namespace skewfield
