#include "codec/container/chunk_list.hpp"

#include <optional>

#include "core/file/bytes.hpp"

namespace skewfield {
namespace {

/// As in PNG, the odd bytes reveal a transfer in text mode.
constexpr std::string_view kMagic = "\x89SKF\r\n\x1a\n";
constexpr uint32_t kRequiredFlag = 1;
constexpr size_t kCodeLetters = 4;
constexpr uint64_t kBytesPerSearch = 1 << 14;
/// No file is so long, and sums of such lengths cannot overflow.
constexpr uint64_t kLongestChunk = uint64_t{1} << 60;
constexpr const char* kHeaderDamage = "the file is damaged: a header fails its checksum";

std::string withChecksum(ByteWriter header) {
  header.put(checksum(header.bytes()));
  return header.bytes();
}

/// A header's last four bytes are the checksum of the rest.
std::pair<std::string_view, uint32_t> splitChecksum(std::string_view header) {
  ByteReader reader(header);
  const std::string_view fields = reader.getBytes(header.size() - sizeof(uint32_t));
  return {fields, reader.get<uint32_t>()};
}

bool isSound(std::string_view header) {
  const auto [fields, stated] = splitChecksum(header);
  return checksum(fields) == stated;
}

/// Nothing unless one wrong byte explains the failure of its checksum.
std::optional<std::string> mendedHeader(std::string_view header) {
  const auto [given, stated] = splitChecksum(header);
  std::string fields(given);
  const uint32_t wrongBits = checksum(fields) ^ stated;
  const bool inChecksum = wrongBits == 0 || wrongBits >> std::countr_zero(wrongBits) / 8 * 8 <= UINT8_MAX;
  if (!inChecksum && !mendOneByte(fields, stated)) return std::nullopt;
  ByteWriter writer;
  writer.putBytes(fields);
  return withChecksum(writer);
}

ChunkEntry entryOf(std::string_view header, uint64_t offset) {
  ByteReader reader(header);
  return {std::string(reader.getBytes(kCodeLetters)),
          std::string(reader.getBytes(kCodeLetters)),
          (reader.get<uint32_t>() & kRequiredFlag) != 0,
          std::min(reader.get<uint64_t>(), kLongestChunk),
          reader.get<uint32_t>(),
          offset + kChunkHeaderBytes};
}

/// Chunks that follow one another, with no lost header between them.
struct ChunkRun {
  std::vector<ChunkEntry> entries;
  uint64_t start = 0, end = 0;
};

class ChunkSearch {
 public:
  explicit ChunkSearch(const Payload& file) : file_(file) {}

  ChunkList run() {
    const FileHeader header = readFileHeader();
    list_.version = header.version;
    std::vector<ChunkRun> runs{follow(kFileHeaderBytes, header.chunks)};
    const ChunkRun& first = runs[0];
    const bool complete = first.entries.size() == header.chunks;
    if (first.end > file_.size() || (!complete && file_.size() - first.end < kChunkHeaderBytes)) {
      report("the file is cut short", complete && !first.entries.back().required);
    } else if (!complete) {
      report(kHeaderDamage);
    } else if (first.end < file_.size()) {
      report(fmt::format("the file is damaged: {} bytes follow its last chunk", file_.size() - first.end));
    }
    for (size_t found = first.entries.size(); found < header.chunks; found += runs.back().entries.size()) {
      // If bytes went missing, the next header lies inside what the last one claims.
      const ChunkRun& last = runs.back();
      const std::optional<uint64_t> next = findHeader(last.entries.empty() ? last.start : last.entries.back().offset);
      if (!next) break;
      runs.push_back(follow(*next, SIZE_MAX));
    }
    place(runs, header.chunks);
    return std::move(list_);
  }

 private:
  void report(const std::string& damage, bool harmless = false) {
    if (list_.damage.empty()) list_.damage = damage;
    list_.harmless = list_.harmless && harmless;
  }

  FileHeader readFileHeader() {
    std::string bytes = file_.read(0, std::min<uint64_t>(kFileHeaderBytes, file_.size()));
    if (bytes.size() == kFileHeaderBytes && !isSound(bytes)) {
      bytes = mendedHeader(bytes).value_or(bytes);
      report(kHeaderDamage);
    }
    return decodeFileHeader(bytes);
  }

  ChunkRun follow(uint64_t start, size_t most) {
    ChunkRun run{{}, start, start};
    while (run.entries.size() < most && run.end + kChunkHeaderBytes <= file_.size()) {
      std::optional<std::string> header = file_.read(run.end, kChunkHeaderBytes);
      if (!isSound(*header)) {
        report(kHeaderDamage);
        header = mendedHeader(*header);
      }
      if (!header) break;
      const ChunkEntry& entry = run.entries.emplace_back(entryOf(*header, run.end));
      run.end = entry.offset + entry.bytes;
    }
    return run;
  }

  /// The first sound header from this offset on.
  std::optional<uint64_t> findHeader(uint64_t from) const {
    const auto isLetter = [](char byte) { return byte >= ' ' && byte <= '~'; };
    for (; from + kChunkHeaderBytes <= file_.size(); from += kBytesPerSearch) {
      const std::string bytes = file_.read(from, std::min(kBytesPerSearch + kChunkHeaderBytes, file_.size() - from));
      for (size_t at = 0; at + kChunkHeaderBytes <= bytes.size(); ++at) {
        const std::string_view header = std::string_view(bytes).substr(at, kChunkHeaderBytes);
        if (std::ranges::all_of(header.substr(0, 2 * kCodeLetters), isLetter) && isSound(header)) return from + at;
      }
    }
    return std::nullopt;
  }

  /// A chunk does not state its place, and one in the wrong place would pass for another. So a run is kept only if
  /// it starts or ends the file, or if each gap can hold only the one header that is known to be lost there.
  void place(const std::vector<ChunkRun>& runs, size_t chunks) {
    const auto hasGapAfter = [&](size_t run) {
      return runs[run].end + kChunkHeaderBytes <= (run + 1 < runs.size() ? runs[run + 1].start : file_.size());
    };
    size_t accounted = 0;
    for (size_t run = 0; run < runs.size(); ++run) accounted += runs[run].entries.size() + (hasGapAfter(run) ? 1 : 0);
    std::vector<ChunkEntry>& entries = list_.entries;
    for (size_t run = 0; run < (accounted == chunks ? runs.size() : 1); ++run) {
      if (run > 0 && hasGapAfter(run - 1)) entries.emplace_back();
      std::ranges::copy(runs[run].entries, std::back_inserter(entries));
    }
    const ChunkRun& last = runs.back();
    const bool endsFile = runs.size() > 1 && last.end == file_.size() && last.entries.size() < chunks;
    // The last test keeps a false count of chunks from taking memory.
    if (accounted == chunks || !endsFile || chunks > file_.size() / kChunkHeaderBytes) return;
    entries.resize(chunks - last.entries.size());
    std::ranges::copy(last.entries, std::back_inserter(entries));
  }

  const Payload& file_;
  ChunkList list_;
};

}  // namespace

std::string encodeFileHeader(const FileHeader& header) {
  ByteWriter writer;
  writer.putBytes(kMagic);
  writer.put(header.version);
  writer.put(header.chunks);
  return withChecksum(writer);
}

std::string encodeChunkHeader(const ChunkEntry& entry) {
  ByteWriter writer;
  writer.putBytes(entry.type);
  writer.putBytes(entry.codec);
  writer.put(entry.required ? kRequiredFlag : 0);
  writer.put(entry.bytes);
  writer.put(entry.checksum);
  return withChecksum(writer);
}

FileHeader decodeFileHeader(std::string_view bytes) {
  if (!kMagic.starts_with(bytes.substr(0, kMagic.size()))) {
    throw Error("{}", bytes.starts_with(kMagic.substr(0, 4)) ? "the file is damaged, as by a transfer in text mode"
                                                             : "it is not a .skf file; 'skewfield fit' makes one");
  }
  const std::string_view whole = ByteReader(bytes).getBytes(kFileHeaderBytes);
  if (!isSound(whole)) throw Error("{}", kHeaderDamage);
  ByteReader reader(whole.substr(kMagic.size()));
  const FileHeader header{reader.get<uint32_t>(), reader.get<uint32_t>()};
  if (header.version == 0) throw Error("the file is damaged: there is no format version 0");
  if (header.version > kFormatVersion)
    throw Error("it has format version {}, and this Skewfield reads up to {}; upgrade Skewfield", header.version,
                kFormatVersion);
  return header;
}

bool isOfLaterVersion(std::string_view bytes) {
  return bytes.size() >= kFileHeaderBytes && bytes.starts_with(kMagic) && isSound(bytes.substr(0, kFileHeaderBytes)) &&
         ByteReader(bytes.substr(kMagic.size())).get<uint32_t>() > kFormatVersion;
}

ChunkList listChunks(const Payload& file) { return ChunkSearch(file).run(); }

}  // namespace skewfield
