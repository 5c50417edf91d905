#pragma once

#include "codec/format1/region_codec.hpp"
#include "codec/format1/track.hpp"

namespace skewfield {

/// Decodes a track's frames. They are cheapest in ascending order, since a moving track needs all earlier ones.
class TrackReader {
 public:
  /// The bytes and the headers, one per frame, must outlive it. It refuses a frame of more than `maxBlocks`.
  TrackReader(std::string_view bytes, std::vector<const GridHeader*> headers, size_t maxBlocks);

  TrackForm form() const { return form_; }
  size_t bytesOf(size_t frame) const { return frames_[frame].size(); }
  Format1Grid read(size_t frame);

 private:
  struct Area {
    Vec3i origin;
    std::array<std::string_view, 3> coded;
    std::array<float, 3> timeSteps{};
    std::array<std::shared_ptr<const Field>, 3> fields;
    std::unique_ptr<AreaModel> model;
  };

  Format1Grid decode(size_t frame);
  void decodeIn(Area& area, size_t frame, const Format1Grid& grid, const RegionBytes& parts, Format1Region& region);

  TrackForm form_;
  std::vector<const GridHeader*> headers_;
  size_t maxBlocks_;
  std::vector<Area> areas_;
  std::vector<std::string_view> frames_;
  size_t decoded_ = 0;  ///< frames of a moving track
  Format1Grid last_;
};

}  // namespace skewfield
