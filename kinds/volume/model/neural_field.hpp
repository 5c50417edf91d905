#pragma once
// A density in the linear basis: tables and a perceptron give the sum that the curve turns into density. A network
// promises nothing of empty space, so the sum counts only in a set of small cells.

#include "core/field/field.hpp"
#include "kinds/volume/model/density_field.hpp"

namespace skewfield {

/// The network's output for a sum of 1. It puts the sums in a range that suits Adam.
constexpr float kOutputPerSum = 4;
/// A cell runs from one voxel's centre to that of the one this many further along each axis.
constexpr int kDensityCellSide = 3;
/// The cell that starts at the lattice's centre has this number along each axis, and none has twice as much.
constexpr int kMiddleDensityCell = 1024;

/// The frames of a chunk share one field of four dimensions. The first holds it, and the others inherit it whole.
struct NeuralField : DensityHead {
  float time = 0;             ///< the fourth coordinate, if the field has one
  std::vector<Vertex> cells;  ///< in the order of `comesBefore`
  std::shared_ptr<const Field> field;

  /// In voxels.
  Box3d boxOf(const Vertex& cell) const {
    const Vec3i low = (Vec3i{cell[0], cell[1], cell[2]} - Vec3i::all(kMiddleDensityCell)) * kDensityCellSide;
    const Vec3d corner = lattice.centre.as<double>() + low.as<double>();
    return {corner, corner + Vec3d::all(kDensityCellSide)};
  }
};

/// Whether a field's payload is one of these, and not splines.
bool isNeuralField(std::string_view bytes);
/// Of a payload of either basis.
DensityHead densityHeadOf(std::string_view bytes);

/// Without a field, it is written to inherit one.
std::string encodeNeuralField(NeuralField density);
NeuralField decodeNeuralField(std::string_view bytes);

}  // namespace skewfield
