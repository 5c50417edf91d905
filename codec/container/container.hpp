#pragma once
// The outer layer of a .skf file: a header and typed, checksummed chunks. See docs/format.md.

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include <memory>
#include <span>
#include "core/file/files.hpp"

namespace skewfield {

/// The latest that can be read. A file has the lowest version that has all of its codecs.
constexpr uint32_t kFormatVersion = 2;

struct Chunk {
  std::string_view type;   ///< four characters
  std::string_view codec;  ///< four characters
  uint32_t version = 1;    ///< of the format that brought the codec
  std::string_view payload;
  bool required = true;  ///< a reader that does not know the type or codec must refuse the file

  Chunk with(std::string_view bytes) const { return {type, codec, version, bytes}; }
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
  ContainerWriter(const Path& path, size_t chunks, uint32_t version = 1);

  void add(const Chunk& chunk);

 private:
  AtomicFile file_;
  size_t left_;
};

/// zlib's CRC-32.
uint32_t checksum(std::string_view bytes);

/// A stretch of a file that is read in pieces, and keeps the file open. It is not checked, so a codec that reads this
/// way has checksums of its own. Safe to call from many threads.
class Payload {
 public:
  using Source = std::function<std::string(uint64_t offset, uint64_t count)>;

  Payload(Source source, uint64_t bytes) : source_(std::make_shared<Source>(std::move(source))), size_(bytes) {}
  explicit Payload(std::string bytes = {});

  uint64_t size() const { return size_; }
  /// Both throw if the stretch goes past the end.
  Payload part(uint64_t offset, uint64_t count) const;
  std::string read(uint64_t offset, uint64_t count) const;
  /// What checkedHead put first, and the rest.
  std::pair<std::string, Payload> splitCheckedHead(uint64_t limit) const;

 private:
  std::shared_ptr<const Source> source_;
  uint64_t offset_ = 0, size_;
};

/// A head with its length and a checksum, to be followed by a payload's other pieces.
std::string checkedHead(std::string_view head);

/// The required chunks of a file; optional ones are skipped. Opening checks the headers. A payload is read, and
/// checked, only when it is asked for. Safe to call from many threads.
class Container {
 public:
  static Container open(const Path& path);
  /// Keeps a copy.
  explicit Container(std::string_view bytes) : Container(Payload(std::string(bytes))) {}

  uint32_t version() const { return version_; }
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
  /// The same, unread.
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
  struct Entry {
    std::string type, codec;
    uint64_t offset, bytes;
    uint32_t checksum;
  };

  explicit Container(Payload file);

  [[noreturn]] void refuse(size_t index, std::string_view wantedType) const;

  Payload file_;
  uint32_t version_ = 0;
  std::vector<Entry> entries_;
};

}  // namespace skewfield
