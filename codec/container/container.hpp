#pragma once
// The outer layer of a .skf file: a header and typed, checksummed chunks. See docs/format.md.

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include <span>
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

/// The function that decodes one codec of one type of chunk. Each type that has several keeps a table of these.
template <typename Function>
struct Decoder {
  Chunk chunk;
  Function* decode;
};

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

/// The required chunks of a file; optional ones are skipped. Opening checks the headers. A payload is read, and
/// checked, only when it is asked for. Safe to call from many threads.
class Container {
 public:
  static Container open(const Path& path);
  /// The bytes must outlive it.
  explicit Container(std::string_view bytes);

  size_t size() const { return entries_.size(); }
  /// Whatever its codec.
  bool hasType(size_t index, std::string_view type) const { return index < size() && entries_[index].type == type; }
  bool is(size_t index, const Chunk& chunk) const {
    return hasType(index, chunk.type) && entries_[index].codec == chunk.codec;
  }
  uint64_t bytesOf(size_t index) const { return entries_.at(index).bytes; }
  /// Throws, telling the user to upgrade, if a chunk has a type that is not listed.
  void requireTypes(std::span<const std::string_view> known) const;
  /// Throws if the chunk is missing, or has another type or codec.
  std::string read(size_t index, const Chunk& chunk) const;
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
  using Source = std::function<std::string(uint64_t offset, uint64_t count)>;
  struct Entry {
    std::string type, codec;
    uint64_t offset, bytes;
    uint32_t checksum;
  };

  Container(Source source, uint64_t bytes);

  [[noreturn]] void refuse(size_t index, std::string_view wantedType) const;

  Source source_;
  std::vector<Entry> entries_;
};

}  // namespace skewfield
