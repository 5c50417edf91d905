#include "codec/format1/track_codec.hpp"

#include "codec/field/field_codec.hpp"
#include "codec/voxels/header_codec.hpp"
#include "core/base/parallel.hpp"

namespace skewfield {

TrackReader::TrackReader(std::string_view bytes, std::vector<const GridHeader*> headers, size_t maxBlocks)
    : headers_(std::move(headers)), maxBlocks_(maxBlocks) {
  ByteReader reader(bytes);
  form_ = static_cast<TrackForm>(reader.getCount(1, "as a track's form"));
  for (size_t left = reader.getCount(form_ == TrackForm::Moving ? kMaxMovingAreas : bytes.size(), "areas"); left > 0;
       --left) {
    Area& area = areas_.emplace_back(Area{reader.get<Vec3i>()});
    for (size_t component = 0; component < area.coded.size(); ++component) {
      area.coded[component] = reader.getBlock();
      if (form_ == TrackForm::Moving && !area.coded[component].empty()) area.timeSteps[component] = reader.get<float>();
      if (!(area.timeSteps[component] >= 0 && area.timeSteps[component] * kMaxChunkFrames <= 1))
        throw Error("the file is damaged: a field's time step is out of range");
    }
  }
  for (size_t frame = 0; frame < headers_.size(); ++frame) frames_.push_back(reader.getBlock());
}

Format1Grid TrackReader::read(size_t frame) {
  if (form_ == TrackForm::Frames) return decode(frame);
  if (frame + 1 < decoded_) decoded_ = 0;
  for (Area& area : areas_) {
    if (decoded_ == 0) area.model.reset();
  }
  for (; decoded_ <= frame; ++decoded_) last_ = decode(decoded_);
  return last_;
}

Format1Grid TrackReader::decode(size_t frame) {
  ByteReader reader(frames_[frame]);
  Format1Grid grid{getGridHead(reader, *headers_[frame], maxBlocks_)};
  std::vector<RegionBytes> parts;
  size_t blocksLeft = maxBlocks_;
  for (size_t area = 0; area < areas_.size(); ++area) {
    ByteReader region(reader.getBlock());
    if (region.rest().empty()) continue;
    blocksLeft -= parts.emplace_back(splitRegion(region, blocksLeft)).blocks;
    grid.regions.push_back({.area = area});
  }
  parallelFor(parts.size(), [&](size_t index) {
    decodeIn(areas_[grid.regions[index].area], frame, grid, parts[index], grid.regions[index]);
  });
  return grid;
}

void TrackReader::decodeIn(Area& area, size_t frame, const Format1Grid& grid, const RegionBytes& parts,
                           Format1Region& region) {
  const bool moving = form_ == TrackForm::Moving;
  if (moving && !area.model) area.model = std::make_unique<AreaModel>();
  RegionSetting setting{.model = area.model.get(),
                        .before = regionIn(moving && frame > 0 ? &last_ : nullptr, region.area)};
  for (size_t component = 0; component < area.fields.size(); ++component) {
    std::shared_ptr<const Field>& field = area.fields[component];
    if (ByteReader reader(area.coded[component]); !field && !reader.rest().empty())
      field = std::make_shared<Field>(getField(reader));
    if (field && (field->dims() != (moving ? 4 : 3) || field->outputs() != 1))
      throw Error("the file is damaged: a track's field has the wrong shape");
    if (!moving) setting.donors[component] = field.get();
  }
  decodeRegion(grid, parts, region, setting);
  const Box3i box = region.layout.box();
  const Vec3d origin = area.origin.as<double>();
  if (largest(origin - box.low.as<double>()) > 0 || largest(box.high.as<double>() - origin) >= kRegionSide)
    throw Error("the file is damaged: a region lies outside its area");
  region.layout.origin = area.origin;
  for (size_t component = 0; moving && component < region.channels.size(); ++component) {
    region.channels[component].moving = area.fields[component];
    region.channels[component].time = static_cast<float>(frame) * area.timeSteps[component];
  }
}

}  // namespace skewfield
