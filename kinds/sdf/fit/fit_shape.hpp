#pragma once

#include "kinds/sdf/model/sdf_file.hpp"
#include "train/fit_field.hpp"

namespace skewfield {

struct ShapeFitSettings {
  Goal goal;                      ///< its error is the mean, as a share of the diagonal
  float maxError = 0;             ///< in unit lengths, or zero for no bound; only the smooth basis steers by it
  std::optional<Lattice> linear;  ///< the lattice of the linear blend, or none for the smooth basis
  uint64_t seed = 0;
  MeshRepair repair;  ///< only recorded; the shape already has it
};

struct FittedShape {
  std::string bytes;  ///< a whole file
  long steps = 0;
  bool interrupted = false;
};

FittedShape fitShape(const Shape& shape, const Backend& backend, const ShapeFitSettings& settings,
                     const Monitor& monitor);

}  // namespace skewfield
