#pragma once
// The one place where a result becomes text and JSON.

#include "jobs/result.hpp"

namespace skewfield {

struct Report {
  std::string text;     ///< for people
  std::string json;     ///< one object; docs/reference/usage.md lists its keys
  std::string failure;  ///< why the job failed, though it has a result; or empty
};

Report reportOf(const Result& result);

std::string sizeText(uintmax_t bytes);
/// Such as "a PSNR of 40.2 dB and a look of 40.6 dB".
std::string errorText(const ModelError& error);
/// Such as "a gap 0.1 wide at (1, 2, 3)".
std::string lossText(const ShapeScore::Loss& loss);
inline std::string placeText(const Vec3d& at) { return fmt::format("({:.6g}, {:.6g}, {:.6g})", at.x, at.y, at.z); }

}  // namespace skewfield
