#include "kinds/sequence/model/format1_frames.hpp"

#include "codec/format1/track_set.hpp"

namespace skewfield {

FrameChunk decodeFormat1Frames(std::string payload, size_t frames) {
  const auto tracks = std::make_shared<TrackSet>(std::move(payload), frames);
  FrameChunk chunk;
  std::array<size_t, 2> bytesByForm{};
  for (size_t frame = 0; frame < frames; ++frame) {
    const FrameEntry& entry = tracks->frames()[frame];
    StoredVolume& volume = chunk.frames.emplace_back(StoredVolume{entry.metadata});
    for (size_t grid = 0; grid < entry.grids.size(); ++grid) {
      volume.grids.push_back(format1Grid(entry.grids[grid].header, tracks->bytesOf(frame, grid),
                                         [tracks, frame, grid] { return tracks->read(frame, grid); }));
      bytesByForm[tracks->formOf(frame, grid) == TrackForm::Moving ? 1 : 0] += volume.grids.back().bytes;
    }
  }
  chunk.temporal = bytesByForm[1] > bytesByForm[0];
  return chunk;
}

}  // namespace skewfield
