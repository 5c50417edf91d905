#include "codec/format1/track_set.hpp"

#include "codec/voxels/header_codec.hpp"

namespace skewfield {

TrackSet::TrackSet(std::string payload, size_t frames, size_t maxBlocks)
    : payload_(std::move(payload)), frames_(frames), places_(frames) {
  ByteReader reader(payload_);
  const std::string bytes = decompressed(reader.getBlock(), kMaxDirectoryBytes);
  ByteReader directory(bytes);
  std::vector<std::vector<const GridHeader*>> headers(directory.getCount(kMaxGrids, "tracks"));
  std::vector<size_t> lastFrames(headers.size(), frames);
  size_t gridsLeft = kMaxGrids;
  for (size_t frame = 0; frame < frames; ++frame) {
    FrameEntry& entry = frames_[frame] = {getMetadata(directory)};
    for (size_t left = directory.getCount(gridsLeft, "more grids"); left > 0; --left, --gridsLeft)
      entry.grids.push_back({getHeader(directory), directory.getVarint()});
    for (const auto& [header, track] : entry.grids) {
      if (track >= headers.size() || std::exchange(lastFrames[track], frame) == frame)
        throw Error("the file is damaged: a grid has no track of its own");
      places_[frame].push_back(headers[track].size());
      headers[track].push_back(&header);
    }
  }
  for (std::vector<const GridHeader*>& own : headers)
    tracks_.emplace_back(reader.getBlock(), std::move(own), maxBlocks);
}

}  // namespace skewfield
