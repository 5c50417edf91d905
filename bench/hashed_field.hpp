#pragma once

#include <cmath>

#include "core/field/initialise.hpp"

namespace skewfield {

/// The paper's kind of field: hashed levels of two features, at equal vertex density for either lattice.
struct HashedShape {
  int dims = 3, levels = 8, tableBits = 15;
  double coarsest = 8, finest = 512;
  Network network{.width = 32, .hiddenLayers = 2};
  bool trimTables = false;  ///< gives a coarse level only about twice the slots that it has vertices

  Field field(Lattice lattice) const {
    std::vector<Level> made;
    for (int level = 0; level < levels; ++level) {
      const double resolution = coarsest * std::pow(finest / coarsest, level / (levels - 1.0));
      const int needed = static_cast<int>(std::ceil(dims * std::log2(resolution + 2))) + 1;
      made.push_back(Level::hashed(latticeScale(lattice, dims, resolution), 2,
                                   trimTables ? std::min(tableBits, needed) : tableBits));
    }
    Field result(lattice, dims, made, network);
    initialiseRandomly(result, 1);
    return result;
  }
};

inline const char* nameOf(Lattice lattice) { return lattice == Lattice::Simplex ? "simplex" : "grid"; }

}  // namespace skewfield
