#include "kinds/sequence/model/track_codec.hpp"

#include "codec/field/field_codec.hpp"
#include "codec/voxels/grid_codec.hpp"
#include "core/base/parallel.hpp"

namespace skewfield {
namespace {

/// What the frames of one area share.
struct SharedFields {
  std::array<const Field*, 3> fields{};
  std::array<float, 3> timeSteps{};
};

SharedFields sharedIn(const PackedTrack& track, size_t area) {
  SharedFields shared;
  for (size_t frame = 0; frame < track.frames.size(); ++frame) {
    const PackedRegion* region = regionIn(track.frames[frame], area);
    for (size_t component = 0; region != nullptr && component < region->channels.size(); ++component) {
      const Channel& channel = region->channels[component];
      if (channel.field || channel.moving)
        shared.fields[component] = channel.field ? &*channel.field : channel.moving.get();
      if (channel.moving && frame > 0) shared.timeSteps[component] = channel.time / static_cast<float>(frame);
    }
  }
  return shared;
}

Field networkAlone(Field field) {
  for (size_t group = 1; group < field.groups().size(); ++group) std::ranges::fill(field.values(group), 0.0F);
  return field;
}

/// The area's head, then its region in each frame.
std::vector<std::string> encodeArea(const PackedTrack& track, size_t area) {
  const bool moving = track.form == TrackForm::Moving;
  const SharedFields shared = sharedIn(track, area);
  ByteWriter head;
  head.put(track.origins[area]);
  for (size_t component = 0; component < shared.fields.size(); ++component) {
    const Field* field = shared.fields[component];
    head.putBlock(field == nullptr ? "" : moving ? encodeField(*field) : encodeField(networkAlone(*field)));
    if (field != nullptr && moving) head.put(shared.timeSteps[component]);
  }
  std::vector<std::string> parts(1 + track.frames.size());
  parts[0] = head.bytes();
  const auto model = moving ? std::make_unique<AreaModel>() : nullptr;
  const auto encodeFrame = [&](size_t frame) {
    const PackedRegion* before = regionIn(frame > 0 ? track.frames[frame - 1] : nullptr, area);
    if (const PackedRegion* region = regionIn(track.frames[frame], area))
      parts[1 + frame] = encodeRegion(*track.frames[frame], *region, {shared.fields, model.get(), before});
  };
  if (!moving) parallelFor(track.frames.size(), encodeFrame);
  for (size_t frame = 0; moving && frame < track.frames.size(); ++frame) encodeFrame(frame);
  return parts;
}

}  // namespace

std::string encodeTrack(const PackedTrack& track) {
  std::vector<std::vector<std::string>> areas(track.origins.size());
  parallelFor(areas.size(), [&](size_t area) { areas[area] = encodeArea(track, area); });
  ByteWriter writer;
  writer.put(track.form);
  writer.putVarint(areas.size());
  for (const std::vector<std::string>& area : areas) writer.putBytes(area[0]);
  for (size_t frame = 0; frame < track.frames.size(); ++frame) {
    ByteWriter grid;
    putGridHead(grid, *track.frames[frame]);
    for (const std::vector<std::string>& area : areas) grid.putBlock(area[1 + frame]);
    writer.putBlock(grid.bytes());
  }
  return writer.bytes();
}

TrackReader::TrackReader(std::string_view bytes, std::vector<const GridHeader*> headers, size_t maxBlocks)
    : headers_(std::move(headers)), mostBlocks_(maxBlocks) {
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

PackedGrid TrackReader::read(size_t frame) {
  if (form_ == TrackForm::Frames) return decode(frame);
  if (frame + 1 < decoded_) decoded_ = 0;
  for (Area& area : areas_) {
    if (decoded_ == 0) area.model.reset();
  }
  for (; decoded_ <= frame; ++decoded_) last_ = decode(decoded_);
  return last_;
}

PackedGrid TrackReader::decode(size_t frame) {
  ByteReader reader(frames_[frame]);
  PackedGrid grid = getGridHead(reader, *headers_[frame], mostBlocks_);
  std::vector<RegionBytes> parts;
  size_t blocksLeft = mostBlocks_;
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

void TrackReader::decodeIn(Area& area, size_t frame, const PackedGrid& grid, const RegionBytes& parts,
                           PackedRegion& region) {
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
