#pragma once
// How far a model is from its source. docs/reference/errors.md defines the measures. A PSNR is infinite where there is
// no error.

#include "jobs/contents.hpp"

namespace skewfield {

/// Lengths are in the mesh's units, but for the mean and the 99th percentile, which are shares of the diagonal.
struct ShapeScore {
  /// A thin part that the model lacks.
  struct Loss {
    bool wall = false;  ///< or else a gap
    Vec3d at;
    double thickness = 0;
    double share = 0;  ///< of the surface that is like it
  };

  double mean = 0, p99 = 0, slope = 0, normalDegrees = 0, wrongSignShare = 0, diagonal = 0, worst = 0;
  Vec3d worstAt;
  bool worstOnMesh = false;
  std::vector<Loss> losses;
  double contactDistance = 0, contactDegrees = 0;  ///< the relative error beside the surface, and the gradient's
  bool faces = false;                              ///< the model keeps faces, and not a field
  std::string reason;                              ///< why a fit chose that storage
};

struct GridScore {
  GridInfo grid;  ///< but for its range, extent and storage
  uint64_t bytes = 0;
  std::string storage;
  double psnr = HUGE_VAL, rmse = 0, worst = 0;
  bool sameTopology = true;
  bool lookMeasured = true;  ///< a part of format 1 measured neither that nor the typical error
  std::optional<double> look, typical, local;
  std::optional<double> swing;                                     ///< of a field alone
  std::optional<double> meanVoxels, surfaceVoxels, normalDegrees;  ///< of a level set

  /// Lower for a worse one: by the look, and then by the PSNR of the grids that have none.
  std::pair<double, double> rank() const { return {look.value_or(HUGE_VAL), psnr}; }
};

using GridScores = std::vector<GridScore>;

struct FrameScores {
  int frame = 0;
  GridScores grids;
};

struct SequenceScores {
  GridScores worst;  ///< each grid's total size, and its error at its worst frame
  std::vector<FrameScores> frames;
};

struct ImageScore {
  double psnr = 0, peak = 0, local = 0, worst = 0;
};

struct TableScores {
  struct Column {
    std::string name;
    double psnr = 0, rmse = 0, worst = 0, typical = 0;
    std::optional<double> warpedPsnr;
    bool unlearned = false;  ///< its error is about that of its mean
  };

  std::optional<size_t> rows;  ///< none if they are those that a fit held out
  std::vector<Column> columns;
  double psnr = HUGE_VAL;  ///< the worst column's
};

struct ViewScores {
  /// The adjusted scores are with the photo's pose and exposure fitted to the field.
  struct View {
    std::string name;
    double psnr = 0, ssim = 0, adjustedPsnr = 0, adjustedSsim = 0;
  };

  std::vector<View> views;
  View mean;  ///< its name says which photos they are, such as "held-out"
};

using Scores =
    std::variant<std::monostate, ShapeScore, GridScores, SequenceScores, ImageScore, TableScores, ViewScores>;

}  // namespace skewfield
