#pragma once

#include "jobs/contents.hpp"
#include "kinds/volume/model/pieces.hpp"

namespace skewfield {

/// Returns its hash.
uint64_t addPiece(PieceMap& pieces, std::string_view bytes);
/// Reads each grid into a piece.
std::vector<CarriedEntry> addCarried(PieceMap& pieces, std::span<const CarriedGrid> grids);
/// What they add to a file.
size_t bytesOf(const PieceMap& pieces);

/// Adds those that the list lacks.
void listCarried(std::span<const CarriedGrid> grids, std::vector<CarriedInfo>& list);

}  // namespace skewfield
