#pragma once
// The ways in which a model falls short of what was asked for.

#include <optional>
#include <string>
#include <vector>

namespace skewfield {

struct Miss {
  std::string limit;    ///< docs/outputs.md lists the words
  std::string message;  ///< stands alone, as a note does
  std::optional<double> target, reached;
  std::optional<std::string> grid;
  std::optional<int> frame;
};

/// Those that a number is held to.
enum class Limit {
  Psnr,
  Look,
  TypicalError,
  LocalError,
  SurfaceError,
  NormalError,
  MaxError,
  Swing,
  MeanError,
  ContactDistance,
  ContactDegrees,
  MaxSize
};

/// `subject` is such as "grid 'density'", or empty for the whole model.
Miss missOf(Limit limit, double target, double reached, const std::string& subject = {});

/// Of several misses of one limit in one grid, only the worst is kept, so a long shot's list stays short.
void addMiss(std::vector<Miss>& misses, Miss miss);

}  // namespace skewfield
