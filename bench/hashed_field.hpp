#pragma once

#include <cmath>

#include "core/field/hashed_levels.hpp"
#include "core/field/initialise.hpp"

namespace skewfield {

/// The paper's kind of field: hashed levels of two features, at equal vertex density for either lattice.
struct HashedShape {
  int dims = 3, levels = 8, tableBits = 15;
  double coarsest = 8, finest = 512;
  Network network{.width = 32, .hiddenLayers = 2};
  bool trimTables = false;  ///< gives a coarse level only about twice the slots that it has vertices

  double resolutionOf(int level) const { return coarsest * std::pow(finest / coarsest, level / (levels - 1.0)); }

  /// With tables that are sized for the vertices that the points touch, as a function's are. Both lattices get the
  /// larger.
  Field fieldFor(Lattice lattice, PointSpan points) const {
    std::vector<Level> made;
    for (int level = 0; level < levels; ++level) {
      const auto scaleOf = [&](Lattice own) { return latticeScale(own, dims, resolutionOf(level)); };
      const auto touched = [&](Lattice own) { return touchedVertices(own, scaleOf(own), points); };
      made.push_back(Level::hashed(
          scaleOf(lattice), 2, tableBitsFor(std::max(touched(Lattice::Simplex), touched(Lattice::Grid)), tableBits)));
    }
    Field result(lattice, dims, made, network);
    initialiseRandomly(result, 1);
    return result;
  }

  Field field(Lattice lattice) const {
    std::vector<Level> made;
    for (int level = 0; level < levels; ++level) {
      const double resolution = resolutionOf(level);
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
