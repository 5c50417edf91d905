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

std::string encodeFrames(const std::vector<FrameEntry>& frames, const std::vector<std::string>& tracks) {
  ByteWriter directory, writer;
  directory.putVarint(tracks.size());
  size_t grids = 0;
  for (const FrameEntry& frame : frames) {
    putMetadata(directory, frame.metadata);
    directory.putVarint(frame.grids.size());
    for (const auto& [header, track] : frame.grids) {
      putHeader(directory, header);
      directory.putVarint(track);
    }
    grids += frame.grids.size();
  }
  writer.putBlock(packedDirectory(directory, grids));
  for (const std::string& track : tracks) writer.putBlock(track);
  return writer.bytes();
}

FrameChunk::FrameChunk(std::string payload, size_t frames, size_t maxBlocks)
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

SequenceFile::SequenceFile(Container file)
    : file_(std::move(file)), header_(decodeSequenceHeader(file_.read(0, kSequenceChunk))) {
  if (file_.size() != 1 + header_.chunks()) throw Error("the file is damaged: its chunks do not match its frames");
}

std::pair<FrameChunk*, size_t> SequenceFile::find(int frame) {
  const size_t index = std::ranges::lower_bound(header_.frames, frame) - header_.frames.begin();
  if (index == header_.frames.size() || header_.frames[index] != frame)
    throw Error("it has no frame {}; its frames are {}", frame, framesText(header_.frames));
  const size_t wanted = index / header_.chunkFrames;
  if (!chunk_ || chunkIndex_ != wanted) {
    chunk_.reset();
    try {
      chunk_.emplace(file_.read(1 + wanted, kFramesChunk), header_.framesOf(wanted).size());
    } catch (const Error& error) {
      throw Error("{}, in frames {}", error.what(), framesText(header_.framesOf(wanted)));
    }
    chunkIndex_ = wanted;
  }
  return {&*chunk_, index % header_.chunkFrames};
}

std::string framesText(std::span<const int> frames) {
  constexpr int kMaxRuns = 6;
  std::string text;
  for (size_t first = 0, last = 0, runs = 0; first < frames.size(); first = ++last) {
    if (runs++ == kMaxRuns) return fmt::format("{} ... {}", text, frames.back());
    while (last + 1 < frames.size() && frames[last + 1] == frames[last] + 1) ++last;
    text += fmt::format("{}{}", first > 0 ? ", " : "", frames[first]) +
            (last > first ? fmt::format("-{}", frames[last]) : "");
  }
  return text;
}

}  // namespace skewfield
