#include "kinds/sequence/model/sequence_file.hpp"

#include "codec/voxels/header_codec.hpp"
#include "kinds/sequence/model/format1_frames.hpp"
#include "kinds/volume/model/field_grid.hpp"

namespace skewfield {
namespace {

FrameChunk framesOf(const Payload& payload, size_t frames,
                    const std::function<StoredGrid(const GridHeader&, const Payload&, const StoredGrid*)>& open) {
  const auto [stored, payloads] = payload.splitCheckedHead(2 * kMaxDirectoryBytes);
  const std::string bytes = decompressed(stored, kMaxDirectoryBytes);
  ByteReader directory(bytes);
  FrameChunk chunk{std::vector<StoredVolume>(frames), directory.get<uint8_t>() != 0};
  size_t gridsLeft = kMaxGrids;
  uint64_t offset = 0;
  std::span<const StoredGrid> before;
  for (StoredVolume& frame : chunk.frames) {
    frame.metadata = getMetadata(directory);
    for (size_t left = directory.getCount(gridsLeft, "more grids"); left > 0; --left, --gridsLeft) {
      const GridHeader header = getHeader(directory);
      const size_t place = frame.grids.size();
      frame.grids.push_back(
          open(header, payloads.part(offset, directory.getVarint()), place < before.size() ? &before[place] : nullptr));
      offset += frame.grids.back().bytes;
    }
    before = frame.grids;
  }
  if (offset != payloads.size()) throw Error("the file is damaged: it has voxels that belong to no grid");
  return chunk;
}

}  // namespace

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

std::string encodeFrames(std::span<const EncodedFrame> frames, bool temporal) {
  ByteWriter directory;
  std::string payloads;
  size_t grids = 0;
  directory.put(static_cast<uint8_t>(temporal));
  for (const EncodedFrame& frame : frames) {
    putMetadata(directory, frame.metadata);
    directory.putVarint(frame.grids.size());
    for (const auto& [header, payload] : frame.grids) {
      putHeader(directory, header);
      directory.putVarint(payload.size());
      payloads += payload;
    }
    grids += frame.grids.size();
  }
  return checkedHead(compressedDirectory(directory, grids)) + payloads;
}

FrameChunk decodeFrames(const Payload& payload, size_t frames, size_t maxBlocks, const ChunkCache& cache) {
  const auto set = std::make_shared<GridSet>(maxBlocks, cache);
  return framesOf(payload, frames, [&](const GridHeader& header, const Payload& own, const StoredGrid* /*previous*/) {
    return brickGrid(set, header, own);
  });
}

FrameChunk decodeFieldFrames(const Payload& payload, size_t frames, const ChunkCache& cache) {
  size_t place = 0;
  return framesOf(payload, frames, [&](const GridHeader& header, const Payload& own, const StoredGrid* previous) {
    return fieldGrid(
        header, own.size(), [own] { return own.read(0, own.size()); }, cache, place++, previous);
  });
}

const Decoder<FramesDecoder>& framesDecoderFor(const Container& file, size_t index) {
  static constexpr Decoder<FramesDecoder> kDecoders[] = {
      {kFramesChunk,
       [](const Container& from, size_t at, size_t frames) {
         return decodeFrames(from.payload(at, kFramesChunk), frames, kMaxBlocks, from.cacheOf(at));
       }},
      {kFieldFramesChunk,
       [](const Container& from, size_t at, size_t frames) {
         return decodeFieldFrames(Payload(from.read(at, kFieldFramesChunk)), frames, from.cacheOf(at));
       }},
      {kFormat1FramesChunk, [](const Container& from, size_t at, size_t frames) {
         return decodeFormat1Frames(from.read(at, kFormat1FramesChunk), frames);
       }}};
  return file.decoderFor(index, kDecoders);
}

SequenceFile::SequenceFile(Container file)
    : file_(std::move(file)), header_(decodeSequenceHeader(file_.readMended(0, kSequenceChunk))) {
  if (file_.size() != 1 + header_.chunks() && file_.damage().empty())
    throw Error("the file is damaged: its chunks do not match its frames");
  // Any one chunk may be lost.
  for (size_t index = 1; index < file_.size(); ++index) hasFields_ = hasFields_ || file_.is(index, kFieldFramesChunk);
}

size_t SequenceFile::indexOf(int number) const {
  const size_t index = std::ranges::lower_bound(header_.frames, number) - header_.frames.begin();
  if (index == header_.frames.size() || header_.frames[index] != number)
    throw Error("it has no frame {}; its frames are {}", number, framesText(header_.frames));
  return index;
}

const FrameChunk& SequenceFile::chunk(size_t index) {
  if (chunk_ && chunkIndex_ == index) return *chunk_;
  chunk_.reset();
  chunkIndex_ = index;
  try {
    return chunk_.emplace(framesDecoderFor(file_, 1 + index).decode(file_, 1 + index, header_.framesOf(index).size()));
  } catch (const Error& error) {
    throw LostFrames("{}, in frames {}", error.what(), framesText(header_.framesOf(index)));
  }
}

const StoredVolume& SequenceFile::frame(int number) {
  const size_t index = indexOf(number);
  return chunk(index / header_.chunkFrames).frames[index % header_.chunkFrames];
}

}  // namespace skewfield
