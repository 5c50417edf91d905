#include "kinds/volume/model/pieces.hpp"

#include "codec/voxels/header_codec.hpp"

namespace skewfield {
namespace {

/// Of a carried grid, which is held in memory whole.
constexpr uint64_t kMaxCarriedBytes = uint64_t{1} << 35;

std::string containerOf(const PieceMap& pieces) {
  std::vector<Chunk> chunks;
  for (const auto& [hash, payload] : pieces) chunks.push_back(kPieceChunk.with(payload));
  return writeContainer(chunks);
}

}  // namespace

Pieces::Pieces(const PieceMap& pieces) : file_(std::make_shared<Container>(containerOf(pieces))) {}

size_t Pieces::chunkOf(uint64_t hash) const {
  std::call_once(listed_, [&] {
    for (size_t index = 0; index < file_->size(); ++index) {
      try {
        if (file_->is(index, kPieceChunk))
          chunks_.emplace(ByteReader(file_->payload(index, kPieceChunk).read(0, sizeof hash)).get<uint64_t>(), index);
      } catch (const Error&) {  // NOLINT(bugprone-empty-catch): only those who need that piece are told
      }
    }
  });
  const auto found = chunks_.find(hash);
  if (found == chunks_.end()) throw Error("the file is damaged: a chunk 'DATA' is missing");
  return found->second;
}

Pieces::Piece Pieces::find(uint64_t hash) const {
  const size_t index = chunkOf(hash);
  const Payload whole = file_->payload(index, kPieceChunk);
  return {whole.part(sizeof hash, whole.size() - sizeof hash), file_->cacheOf(index)};
}

void putCarried(ByteWriter& writer, std::span<const CarriedEntry> entries) {
  writer.putVarint(entries.size());
  for (const auto& [grid, piece] : entries) {
    writer.putBlock(grid.name);
    writer.putBlock(grid.type);
    for (const uint64_t number : {uint64_t{grid.place}, grid.buffersAt, grid.bytes}) writer.putVarint(number);
    writer.put(piece);
  }
}

std::vector<CarriedEntry> getCarried(ByteReader& reader) {
  std::vector<CarriedEntry> entries;
  for (size_t left = reader.getCount(kMaxGrids, "carried grids"); left > 0; --left) {
    entries.push_back({{std::string(reader.getBlock()), std::string(reader.getBlock()),
                        reader.getCount(kMaxGrids, "grids before a carried one"),
                        reader.getCount(kMaxCarriedBytes, "bytes before a grid's values"), reader.getVarint()},
                       reader.get<uint64_t>()});
  }
  return entries;
}

std::string encodeCarriedBytes(std::string_view bytes) {
  if (bytes.size() > kMaxCarriedBytes) throw Error("a grid is past the limit of {} bytes", kMaxCarriedBytes);
  return compressed(bytes, Effort::Fast);
}

std::vector<CarriedGrid> openCarried(std::span<const CarriedEntry> entries,
                                     const std::shared_ptr<const Pieces>& pieces) {
  std::vector<CarriedGrid> grids;
  for (const CarriedEntry& entry : entries) {
    grids.emplace_back(entry.grid).read = [pieces, hash = entry.piece] {
      return decompressed(std::string_view(pieces->read(hash)).substr(sizeof hash), kMaxCarriedBytes);
    };
  }
  return grids;
}

}  // namespace skewfield
