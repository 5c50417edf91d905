#include "kinds/sequence/model/sequence_file.hpp"

#include "codec/voxels/header_codec.hpp"

namespace skewfield {

std::string encodeSequenceHeader(const SequenceHeader& header) {
  ByteWriter writer;
  writer.putVarint(header.chunkFrames);
  writer.putVarint(header.frames.size());
  writer.put(int32_t{header.frames[0]});
  for (size_t index = 1; index < header.frames.size(); ++index)
    writer.putVarint(header.frames[index] - header.frames[index - 1] - 1);
  return writer.bytes();
}

SequenceHeader decodeSequenceHeader(std::string_view bytes) {
  ByteReader reader(bytes);
  SequenceHeader header{.chunkFrames = reader.getCount(kMaxChunkFrames, "frames in a chunk")};
  const size_t count = reader.getCount(kMaxFrames, "frames");
  if (count == 0 || header.chunkFrames == 0) throw Error("the file is damaged: it has no frames");
  int64_t frame = reader.get<int32_t>();
  while (header.frames.size() < count) {
    if (!header.frames.empty())
      frame += 1 + static_cast<int64_t>(reader.getCount(size_t{2} * kLargestFrameNumber, "missing frames"));
    if (std::abs(frame) > kLargestFrameNumber) throw Error("the file is damaged: a frame's number is out of range");
    header.frames.push_back(static_cast<int>(frame));
  }
  return header;
}

std::string encodePartHeader(const PartHeader& header) {
  ByteWriter writer;
  writer.putBlock(encodeSequenceHeader(header.sequence));
  writer.put(header.fingerprint);
  writer.putVarint(header.shard);
  writer.putVarint(header.shards);
  return writer.bytes();
}

PartHeader decodePartHeader(std::string_view bytes) {
  ByteReader reader(bytes);
  PartHeader header{decodeSequenceHeader(reader.getBlock()), reader.get<uint64_t>(), reader.getVarint(),
                    reader.getCount(kMaxFrames, "parts")};
  if (header.shard >= header.shards) throw Error("the file is damaged: its part number is out of range");
  return header;
}

std::vector<int> FrameMap::framesOf(size_t chunk) const {
  std::vector<int> frames;
  for (const std::optional<int> frame : chunks[chunk]) {
    if (frame) frames.push_back(*frame);
  }
  return frames;
}

FrameMap frameMapOf(const SequenceHeader& header) {
  FrameMap map;
  for (size_t chunk = 0; chunk < header.chunks(); ++chunk)
    map.chunks.emplace_back(header.framesOf(chunk).begin(), header.framesOf(chunk).end());
  return map;
}

EncodedChunk encodeFrameMap(const FrameMap& map, size_t chunkFrames) {
  SequenceHeader header{{}, chunkFrames};
  for (size_t chunk = 0; chunk < map.chunks.size(); ++chunk)
    std::ranges::copy(map.framesOf(chunk), std::back_inserter(header.frames));
  if (map.pieces == 0 && std::ranges::is_sorted(header.frames) && frameMapOf(header).chunks == map.chunks)
    return {kSequenceChunk, encodeSequenceHeader(header)};
  ByteWriter writer;
  writer.putVarint(map.pieces);
  int64_t before = 0;
  for (const std::vector<std::optional<int>>& frames : map.chunks) {
    writer.putVarint(frames.size());
    // No frame follows itself, so a step of nothing stands for one that is replaced.
    for (const std::optional<int> frame : frames) {
      const int64_t number = frame ? int64_t{*frame} + kLargestFrameNumber + 1 : before;
      writer.putSigned(number - std::exchange(before, number));
    }
  }
  return {kFrameMapChunk, writer.bytes()};
}

FrameMap decodeFrameMap(std::string_view bytes) {
  ByteReader reader(bytes);
  FrameMap map{.pieces = reader.getCount(UINT32_MAX, "pieces")};
  int64_t frame = -kLargestFrameNumber - 1;
  for (size_t count = 0; !reader.rest().empty();) {
    for (std::optional<int>& slot : map.chunks.emplace_back(reader.getCount(kMaxChunkFrames, "frames in a chunk"))) {
      const int64_t step = reader.getSigned(UINT32_MAX);
      if (step == 0) continue;
      if (std::abs(frame += step) > kLargestFrameNumber || ++count > kMaxFrames)
        throw Error("the file is damaged: a frame's number is out of range");
      slot = static_cast<int>(frame);
    }
    if (map.framesOf(map.chunks.size() - 1).empty()) throw Error("the file is damaged: a chunk has no frames");
  }
  if (map.chunks.empty()) throw Error("the file is damaged: it has no frames");
  return map;
}

SequenceFile::SequenceFile(Container file)
    : file_(std::make_shared<Container>(std::move(file))),
      map_(file_->is(0, kFrameMapChunk) ? decodeFrameMap(file_->readMended(0, kFrameMapChunk))
                                        : frameMapOf(decodeSequenceHeader(file_->readMended(0, kSequenceChunk)))) {
  if (file_->size() != 1 + map_.pieces + map_.chunks.size() && file_->damage().empty())
    throw Error("the file is damaged: its chunks do not match its frames");
  std::map<int, std::array<size_t, 2>> places;
  for (size_t chunk = 0; chunk < map_.chunks.size(); ++chunk) {
    // Any one chunk may be lost.
    hasFields_ = hasFields_ || holdsFields(*file_, 1 + map_.pieces + chunk);
    for (size_t slot = 0; slot < map_.chunks[chunk].size(); ++slot) {
      const std::optional<int> frame = map_.chunks[chunk][slot];
      if (frame && !places.emplace(*frame, std::array{chunk, slot}).second)
        throw Error("the file is damaged: it has frame {} twice", *frame);
    }
  }
  for (const auto& [frame, place] : places) {
    frames_.push_back(frame);
    places_.push_back(place);
  }
}

const FrameChunk& SequenceFile::chunk(size_t index) {
  if (chunk_ && chunkIndex_ == index) return *chunk_;
  chunk_.reset();
  chunkIndex_ = index;
  try {
    return chunk_.emplace(storedChunk(index).decode());
  } catch (const Error& error) {
    throw LostFrames("{}, in frames {}", error.what(), framesText(map_.framesOf(index)));
  }
}

const StoredVolume& SequenceFile::frame(int number) {
  const size_t index = std::ranges::lower_bound(frames_, number) - frames_.begin();
  if (index == frames_.size() || frames_[index] != number)
    throw Error("it has no frame {}; its frames are {}", number, framesText(frames_));
  return chunk(places_[index][0]).frames[places_[index][1]];
}

}  // namespace skewfield
