#pragma once

#include <optional>

#include "io/dense/dense_file.hpp"
#include "io/shader/shader_model.hpp"

namespace skewfield {

struct SceneLimits {
  double coarseness = 1;  ///< how many times as large as the model's own detail its cells are to be
  double bytes = 0;       ///< of its packed data
};

/// What a page draws: a shader with its buffer, or a box of cells for each frame.
struct Scene {
  enum class Sort {
    Surface,  ///< a cell is a half float: the distance, over the longest side of the box
    Fog,      ///< a cell is two bytes, for the density and the heat. Each is the root of a share of kFullCell
    Glow      ///< a cell is four bytes: an sRGB colour, and a density as for Fog
  };
  /// Gives the bytes of the cells that have these centres. It is called from many threads.
  using CellSource = std::function<void(std::span<const Vec3d> places, std::span<uint8_t> bytes)>;

  static constexpr double kFullCell = 2;

  /// The root keeps faint smoke from turning to bands.
  static uint8_t byteOf(double value);

  void setShader(const io::ShaderModel& shader);
  /// Cells of this size if the limits allow, which cover the bounds with one to spare.
  void setCells(const Box3d& bounds, double finest, const SceneLimits& limits);
  void addFrame(const CellSource& source);
  /// For a Surface. `source` gives them in the world's units.
  void addDistances(const io::DenseSource& source);
  /// Of the data, if the frames that it still lacks turn out like the others.
  double bytes() const;
  bool isWhole() const { return data.size() >= frames.size(); }

  Sort sort = Sort::Surface;
  Box3d box;  ///< in the world
  bool enclosed = false;
  double band = 0;                   ///< past which a Surface's distances are only bounds, or 0
  double extinction = 0, flame = 0;  ///< per unit of the world, at a density or a heat of 1
  std::vector<std::string> grids;    ///< the names of those that it shows
  std::vector<int> frames;           ///< or none
  bool lowered = false;              ///< its cells are larger than the model's detail

  std::string code;
  std::optional<io::DenseGrid> cells;
  std::vector<std::string> data;  ///< the buffer or each frame's cells, packed
};

}  // namespace skewfield
