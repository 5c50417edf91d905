#pragma once
// The headers of a .skf file and of its chunks: writing them, and finding them again in a file that may be damaged.

#include <vector>

#include "codec/container/payload.hpp"

namespace skewfield {

/// The latest that can be read. A file has the lowest version that has all of its required codecs.
constexpr uint32_t kFormatVersion = 3;
constexpr size_t kFileHeaderBytes = 20;   ///< With its checksum.
constexpr size_t kChunkHeaderBytes = 28;  ///< With its checksum.

struct FileHeader {
  uint32_t version = 1, chunks = 0;
};

struct ChunkEntry {
  std::string type, codec;  ///< empty for a chunk whose header is lost
  bool required = true;
  uint64_t bytes = 0;
  uint32_t checksum = 0;
  uint64_t offset = 0;  ///< of the payload
};

struct ChunkList {
  uint32_t version = 0;
  /// Each is in its true place. Those lost at the end are left off, and the last may run past the end of the file.
  std::vector<ChunkEntry> entries;
  std::string damage;    ///< the first that the headers show, as a message, or empty
  bool harmless = true;  ///< no required chunk is touched by it
};

std::string encodeFileHeader(const FileHeader& header);
std::string encodeChunkHeader(const ChunkEntry& entry);

/// From the first kFileHeaderBytes. Throws unless they are of a .skf file that this release reads.
FileHeader decodeFileHeader(std::string_view bytes);
/// Whether the bytes start with the sound header of a version past kFormatVersion.
bool isOfLaterVersion(std::string_view bytes);
/// Throws only as decodeFileHeader does, and if one wrong byte does not explain that.
ChunkList listChunks(const Payload& file);

}  // namespace skewfield
