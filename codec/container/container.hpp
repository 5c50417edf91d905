#pragma once
// The outer layer of a .skf file: a header and typed, checksummed chunks. See docs/reference/format.md.

#include <optional>
#include <span>

#include "codec/container/chunk_list.hpp"
#include "core/base/cache.hpp"
#include "core/file/files.hpp"

namespace skewfield {

struct Chunk {
  std::string_view type;   ///< four characters
  std::string_view codec;  ///< four characters
  uint32_t version = 1;    ///< of the format that brought the codec
  std::string_view payload;
  bool required = true;  ///< a reader that does not know the type or codec must refuse the file

  Chunk with(std::string_view bytes) const { return {type, codec, version, bytes, required}; }
};

/// The function that decodes one codec of one type of chunk. Each type that has several keeps a table of these.
template <typename Function>
struct Decoder {
  Chunk chunk;
  Function* decode;
};

std::string writeContainer(const std::vector<Chunk>& chunks);

/// For writing a file a chunk at a time. Counts the chunk in the file's header, and returns its own.
std::string headerFor(const Chunk& chunk, FileHeader& file);

/// The chunks of a file. An index counts the required ones alone. Opening reads the headers, and finds what chunks it
/// can in a damaged file. A payload is read, and checked, only when it is asked for. Safe to call from many threads.
class Container {
 public:
  static Container open(const Path& path);
  /// Keeps a copy.
  explicit Container(std::string_view bytes) : Container(Payload(std::string(bytes))) {}

  /// Decoders then keep what they make there. Without one, each keeps only what it needs itself.
  void useCache(std::shared_ptr<Cache> cache) { cache_ = std::move(cache); }
  ChunkCache cacheOf(size_t index) const { return {cache_, index}; }

  /// Every byte of the file, unchecked.
  const Payload& whole() const { return file_; }
  uint32_t version() const { return version_; }
  size_t size() const { return entries_.size(); }
  /// What the headers show to be wrong with the file, as a message, or empty.
  const std::string& damage() const { return damage_; }
  /// Throws that message, unless only an optional chunk is touched.
  void requireWhole() const;
  /// Reads the whole file, and throws for any damage or failed checksum.
  void checkAll() const;
  /// Whatever its codec.
  bool hasType(size_t index, std::string_view type) const { return index < size() && entries_[index].type == type; }
  bool is(size_t index, const Chunk& chunk) const {
    return hasType(index, chunk.type) && entries_[index].codec == chunk.codec;
  }
  uint64_t bytesOf(size_t index) const { return index < size() ? entries_[index].bytes : 0; }
  /// Throws, telling the user to upgrade, if a chunk has a type that is not listed.
  void requireTypes(std::span<const std::string_view> known) const;
  /// Throws if the chunk is missing, or has another type or codec.
  std::string read(size_t index, const Chunk& chunk) const;
  /// The same, for a short chunk on which all the others depend: one wrong byte in it is put right.
  std::string readMended(size_t index, const Chunk& chunk) const;
  /// Nothing if the file has no such optional chunk. Throws if it is damaged.
  std::optional<std::string> readOptional(const Chunk& chunk) const;
  /// As `read`, but neither read nor checked.
  Payload payload(size_t index, const Chunk& chunk) const;
  /// The payload of a file that must have this one chunk.
  std::string readOnly(const Chunk& chunk) const;
  /// The entry for a chunk's codec, from the table for its type. Throws if there is none.
  template <typename Function, size_t Count>
  const Decoder<Function>& decoderFor(size_t index, const Decoder<Function> (&table)[Count]) const {
    for (const Decoder<Function>& decoder : table) {
      if (is(index, decoder.chunk)) return decoder;
    }
    refuse(index, table[0].chunk.type);
  }

 private:
  explicit Container(Payload file);

  [[noreturn]] void refuse(size_t index, std::string_view wantedType) const;
  std::string readChecked(const ChunkEntry& entry) const;

  Payload file_;
  std::shared_ptr<Cache> cache_;
  uint32_t version_ = 0;
  std::vector<ChunkEntry> entries_, optional_;
  std::string damage_;
  bool whole_ = true;
};

}  // namespace skewfield
