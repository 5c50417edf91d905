#pragma once

#include "kinds/volume/fit/curve_choice.hpp"

namespace skewfield {

/// One grid through some frames, which share a curve and networks. A volume's grid is a track of one frame.
struct Track {
  std::vector<FrameFit*> frames;  ///< each with fitted voxels, of one type, and with its guide set
  std::vector<size_t> places;     ///< of each frame's grid in the set
  bool temporal = false;          ///< each frame is coded given the one before
};

/// Quantises a track's frames within their limits, trains what codes them, and returns each one's payload. The limits
/// are met whatever the budget: training only makes the payloads smaller. `curve` is used if it is set, and is left
/// with the one chosen.
std::vector<std::string> fitTrack(const Track& track, std::optional<CurveChoice>& curve, const Tuner& tuner);

}  // namespace skewfield
