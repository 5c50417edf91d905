#pragma once
// Stored grids that are density fields alone.

#include "kinds/volume/model/density_sampler.hpp"
#include "kinds/volume/model/stored_grid.hpp"

namespace skewfield {

/// `read` gives what encodeDensityField or encodeNeuralField wrote. `previous` is the grid that it may inherit from, or
/// null. `place` tells it from the other grids of its chunk.
StoredGrid fieldGrid(const GridHeader& header, uint64_t bytes, std::function<std::string()> read,
                     const ChunkCache& cache, size_t place = 0, const StoredGrid* previous = nullptr);
/// One that no file holds.
StoredGrid blendedGrid(const GridHeader& header, std::vector<WeightedDensity> parts);
/// Null unless the grid is from fieldGrid. While the result lives, another call costs nothing.
std::shared_ptr<const PlacedDensity> densityOf(const StoredGrid& grid);

}  // namespace skewfield
