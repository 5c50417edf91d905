#pragma once

#include "codec/format1/track_codec.hpp"

namespace skewfield {

/// A frame without its voxels.
struct FrameEntry {
  struct Grid {
    GridHeader header;
    size_t track = 0;
  };

  std::vector<Attribute> metadata;
  std::vector<Grid> grids;
};

/// One chunk of frames, whose grids are decoded when they are asked for.
class TrackSet {
 public:
  TrackSet(std::string payload, size_t frames, size_t maxBlocks = kMaxBlocks);
  TrackSet(const TrackSet&) = delete;
  TrackSet& operator=(const TrackSet&) = delete;

  const std::vector<FrameEntry>& frames() const { return frames_; }
  /// Different grids of one frame may be read at the same time.
  Format1Grid read(size_t frame, size_t grid) {
    return tracks_[frames_[frame].grids[grid].track].read(places_[frame][grid]);
  }
  size_t bytesOf(size_t frame, size_t grid) const { return trackOf(frame, grid).bytesOf(places_[frame][grid]); }
  TrackForm formOf(size_t frame, size_t grid) const { return trackOf(frame, grid).form(); }

 private:
  const TrackReader& trackOf(size_t frame, size_t grid) const { return tracks_[frames_[frame].grids[grid].track]; }

  std::string payload_;
  std::vector<FrameEntry> frames_;
  std::vector<std::vector<size_t>> places_;  ///< of each frame's grids, in their tracks
  std::vector<TrackReader> tracks_;
};

}  // namespace skewfield
