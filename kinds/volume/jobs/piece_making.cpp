#include "kinds/volume/jobs/piece_making.hpp"

#include "io/identity/file_identity.hpp"
#include "io/vdb/volume_io.hpp"

namespace skewfield {

uint64_t addPiece(PieceMap& pieces, std::string_view bytes) {
  const uint64_t hash = io::hashOfBytes(bytes);
  ByteWriter start;
  start.put(hash);
  pieces[hash].assign(start.bytes()).append(bytes);
  return hash;
}

std::vector<CarriedEntry> addCarried(PieceMap& pieces, std::span<const CarriedGrid> grids) {
  std::vector<CarriedEntry> entries;
  for (const CarriedGrid& grid : grids)
    entries.push_back({{grid.name, grid.type, grid.place, grid.buffersAt, grid.bytes},
                       addPiece(pieces, encodeCarriedBytes(grid.read()))});
  return entries;
}

size_t bytesOf(const PieceMap& pieces) {
  size_t bytes = 0;
  for (const auto& [hash, payload] : pieces) bytes += kChunkHeaderBytes + payload.size();
  return bytes;
}

void listCarried(std::span<const CarriedGrid> grids, std::vector<CarriedInfo>& list) {
  for (const CarriedGrid& grid : grids) {
    const CarriedInfo info{grid.name, io::contentsOf(grid.type)};
    if (std::ranges::count(list, info) == 0) list.push_back(info);
  }
}

}  // namespace skewfield
