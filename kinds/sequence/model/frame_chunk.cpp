#include "kinds/sequence/model/frame_chunk.hpp"

#include "codec/voxels/header_codec.hpp"
#include "kinds/sequence/model/format1_frames.hpp"
#include "kinds/volume/model/field_grid.hpp"
#include "kinds/volume/model/neural_field.hpp"

namespace skewfield {
namespace {

/// Beside the FrameLinks in a directory's first byte: each grid has an underlay, and each frame its carried grids.
constexpr uint8_t kUsesPieces = 4;

void putUnderlay(ByteWriter& writer, const Underlay& underlay) {
  writer.putVarint(underlay.pieces.size());
  for (const uint64_t piece : underlay.pieces) writer.put(piece);
  writer.putVarint(underlay.dropped.size());
  for (const Vec3i& origin : underlay.dropped) writer.put(origin);
}

Underlay getUnderlay(ByteReader& reader) {
  Underlay underlay;
  for (size_t left = reader.getCount(kMaxUnderlayers, "layers"); left > 0; --left)
    underlay.pieces.push_back(reader.get<uint64_t>());
  for (size_t left = reader.getCount(kMaxBlocks, "dropped blocks"); left > 0; --left)
    underlay.dropped.push_back(reader.get<Vec3i>());
  if (!std::ranges::is_sorted(underlay.dropped))
    throw Error("the file is damaged: its dropped blocks are out of order");
  return underlay;
}

struct Directory {
  Directory(const Payload& payload, size_t count) : frames(count), payloads(count) {
    const auto [stored, rest] = payload.splitCheckedHead(2 * kMaxDirectoryBytes);
    const std::string bytes = decompressed(stored, kMaxDirectoryBytes);
    ByteReader reader(bytes);
    const auto flags = reader.get<uint8_t>();
    links = static_cast<FrameLinks>(flags % kUsesPieces);
    size_t gridsLeft = kMaxGrids;
    uint64_t offset = 0;
    for (size_t index = 0; index < count; ++index) {
      EncodedFrame& frame = frames[index];
      frame.metadata = getMetadata(reader);
      for (size_t left = reader.getCount(gridsLeft, "more grids"); left > 0; --left, --gridsLeft) {
        frame.grids.push_back({getHeader(reader)});
        offset += payloads[index].emplace_back(rest.part(offset, reader.getVarint())).size();
        if ((flags & kUsesPieces) != 0) frame.grids.back().underlay = getUnderlay(reader);
      }
      if ((flags & kUsesPieces) != 0) frame.carried = getCarried(reader);
    }
    if (offset != rest.size()) throw Error("the file is damaged: it has voxels that belong to no grid");
  }

  FrameLinks links;
  std::vector<EncodedFrame> frames;  ///< but for their grids' payloads
  std::vector<std::vector<Payload>> payloads;
};

std::vector<uint64_t> piecesOf(const EncodedFrame& frame) {
  std::vector<uint64_t> pieces;
  for (const EncodedGrid& grid : frame.grids) std::ranges::copy(grid.underlay.pieces, std::back_inserter(pieces));
  for (const CarriedEntry& entry : frame.carried) pieces.push_back(entry.piece);
  return pieces;
}

using FramesDecoder = FrameChunk(const ChunkInFile& chunk);

FrameChunk openBrickFrames(const ChunkInFile& chunk) {
  return decodeFrames(chunk.file->payload(chunk.index, chunk.codec()), chunk.frames.size(), kMaxBlocks,
                      chunk.file->cacheOf(chunk.index), chunk.pieces);
}

FrameChunk openFieldFrames(const ChunkInFile& chunk) {
  return decodeFieldFrames(Payload(chunk.file->read(chunk.index, chunk.codec())), chunk.frames.size(),
                           chunk.file->cacheOf(chunk.index), chunk.pieces);
}

FrameChunk openFormat1Frames(const ChunkInFile& chunk) {
  return decodeFormat1Frames(chunk.file->read(chunk.index, kFormat1FramesChunk), chunk.frames.size());
}

constexpr Decoder<FramesDecoder> kFramesDecoders[] = {{kFramesChunk, openBrickFrames},
                                                      {kNewerFramesChunk, openBrickFrames},
                                                      {kFieldFramesChunk, openFieldFrames},
                                                      {kNewerFieldFramesChunk, openFieldFrames},
                                                      {kFormat1FramesChunk, openFormat1Frames}};

/// Nothing for an earlier format, which has neither pieces nor frames that stand alone.
std::optional<Directory> newerDirectoryOf(const ChunkInFile& chunk) {
  if (chunk.codec().version < kNewerFramesChunk.version) return std::nullopt;
  return Directory(chunk.file->payload(chunk.index, chunk.codec()), chunk.frames.size());
}

}  // namespace

EncodedChunk encodeFrames(std::span<const EncodedFrame> frames, FrameLinks links, bool fields) {
  const bool pieces = std::ranges::any_of(frames, [](const EncodedFrame& frame) { return !piecesOf(frame).empty(); });
  ByteWriter directory;
  size_t grids = 0, bytes = 0;
  bool neural = false;
  directory.put(static_cast<uint8_t>(static_cast<uint8_t>(links) | (pieces ? kUsesPieces : 0)));
  for (const EncodedFrame& frame : frames) {
    putMetadata(directory, frame.metadata);
    directory.putVarint(frame.grids.size());
    for (const auto& [header, payload, underlay] : frame.grids) {
      putHeader(directory, header);
      directory.putVarint(payload.size());
      if (pieces) putUnderlay(directory, underlay);
      bytes += payload.size();
      neural = neural || (fields && isNeuralField(payload));
    }
    if (pieces) putCarried(directory, frame.carried);
    grids += frame.grids.size();
  }
  const bool newer = pieces || neural || links == FrameLinks::None;
  EncodedChunk chunk{fields  ? (newer ? kNewerFieldFramesChunk : kFieldFramesChunk)
                     : newer ? kNewerFramesChunk
                             : kFramesChunk,
                     checkedHead(compressedDirectory(directory, grids))};
  chunk.payload.reserve(chunk.payload.size() + bytes);
  for (const EncodedFrame& frame : frames) {
    for (const EncodedGrid& grid : frame.grids) chunk.payload += grid.payload;
  }
  return chunk;
}

FrameChunk decodeFrames(const Payload& payload, size_t frames, size_t maxBlocks, const ChunkCache& cache,
                        std::shared_ptr<const Pieces> pieces) {
  Directory directory(payload, frames);
  const auto set = std::make_shared<GridSet>(maxBlocks, cache);
  FrameChunk chunk{{}, directory.links == FrameLinks::Previous};
  for (size_t index = 0; index < frames; ++index) {
    auto& [metadata, grids, carried] = directory.frames[index];
    StoredVolume& frame =
        chunk.frames.emplace_back(StoredVolume{std::move(metadata), {}, openCarried(carried, pieces)});
    for (EncodedGrid& grid : grids) {
      frame.grids.push_back(
          brickGrid(set, grid.header, directory.payloads[index][frame.grids.size()], std::move(grid.underlay), pieces));
    }
    set->endFrame();
  }
  return chunk;
}

FrameChunk decodeFieldFrames(const Payload& payload, size_t frames, const ChunkCache& cache,
                             const std::shared_ptr<const Pieces>& pieces) {
  Directory directory(payload, frames);
  FrameChunk chunk{std::vector<StoredVolume>(frames), directory.links == FrameLinks::Previous};
  size_t place = 0;
  for (size_t index = 0; index < frames; ++index) {
    auto& [metadata, grids, carried] = directory.frames[index];
    chunk.frames[index] = {std::move(metadata), {}, openCarried(carried, pieces)};
    for (size_t grid = 0; grid < grids.size(); ++grid) {
      const Payload& own = directory.payloads[index][grid];
      const bool follows = index > 0 && grid < chunk.frames[index - 1].grids.size();
      chunk.frames[index].grids.push_back(fieldGrid(
          grids[grid].header, own.size(), [own] { return own.read(0, own.size()); }, cache, place++,
          follows ? &chunk.frames[index - 1].grids[grid] : nullptr));
    }
  }
  return chunk;
}

Chunk ChunkInFile::codec() const { return file->decoderFor(index, kFramesDecoders).chunk; }

FrameChunk ChunkInFile::decode() const { return file->decoderFor(index, kFramesDecoders).decode(*this); }

std::vector<std::optional<int>> ChunkInFile::framesOfCopy() const {
  std::vector<std::optional<int>> kept = frames;
  if (const std::optional<Directory> directory = newerDirectoryOf(*this);
      directory && directory->links == FrameLinks::None)
    std::erase(kept, std::nullopt);
  return kept;
}

std::vector<uint64_t> ChunkInFile::piecesOfCopy() const {
  std::vector<uint64_t> all;
  const std::optional<Directory> directory = newerDirectoryOf(*this);
  for (size_t slot = 0; directory && slot < frames.size(); ++slot) {
    // A replaced frame may lend its symbols to the next, but never its pieces.
    if (frames[slot]) std::ranges::copy(piecesOf(directory->frames[slot]), std::back_inserter(all));
  }
  return all;
}

EncodedChunk ChunkInFile::copy() const {
  std::string bytes = file->read(index, codec());
  if (framesOfCopy().size() == frames.size()) return {codec(), std::move(bytes)};
  Directory directory(Payload(std::move(bytes)), frames.size());
  std::vector<EncodedFrame> kept;
  for (size_t slot = 0; slot < frames.size(); ++slot) {
    if (!frames[slot]) continue;
    std::vector<EncodedGrid>& grids = kept.emplace_back(std::move(directory.frames[slot])).grids;
    for (size_t grid = 0; grid < grids.size(); ++grid)
      grids[grid].payload = directory.payloads[slot][grid].read(0, directory.payloads[slot][grid].size());
  }
  return encodeFrames(kept, FrameLinks::None);
}

bool holdsFields(const Container& file, size_t index) {
  return file.is(index, kFieldFramesChunk) || file.is(index, kNewerFieldFramesChunk);
}

}  // namespace skewfield
