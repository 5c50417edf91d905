#include "kinds/sequence/jobs/sequence_parts.hpp"

#include <fmt/ranges.h>

#include "kinds/sequence/model/sequence_reader.hpp"

namespace skewfield {
namespace {

std::string nameOf(const PartHeader& header) {
  const std::vector<int> frames = framesOf(header);
  return fmt::format("part {}/{} ({})", header.shard + 1, header.shards,
                     frames.empty() ? "no frames" : "frames " + framesText(frames));
}

/// In the order of their numbers. `first` receives the first one's header.
std::vector<Path> checkedParts(const std::vector<Path>& paths, PartHeader& first) {
  std::vector<Path> parts;
  for (const Path& path : paths) {
    const PartHeader header = aboutFile(path, [&] { return readPartHeader(Container::open(path)); });
    if (parts.empty()) parts.resize((first = header).shards);
    const char* difference =
        header.shards != first.shards                     ? "one of another number of parts"
        : header.sequence.frames != first.sequence.frames ? "of other frames"
        : header.fingerprint != first.fingerprint || header.sequence.chunkFrames != first.sequence.chunkFrames
            ? "of other source files, or has other options"
            : nullptr;
    if (difference != nullptr)
      throw FileError(path, fmt::format("it does not belong with {}: it is {}", paths[0].string(), difference));
    if (!parts[header.shard].empty())
      throw FileError(path, fmt::format("it is {}, and so is {}", nameOf(header), parts[header.shard].string()));
    parts[header.shard] = path;
  }
  constexpr size_t kMaxNamed = 8;
  std::vector<std::string> missing;
  for (size_t shard = 0; shard < parts.size() && missing.size() < kMaxNamed; ++shard) {
    if (parts[shard].empty()) missing.push_back(nameOf({first.sequence, 0, shard, parts.size()}));
  }
  if (!missing.empty())
    throw Error("{} of the {} parts {} missing: {}", parts.size() - paths.size(), parts.size(),
                missing.size() == 1 ? "is" : "are", fmt::join(missing, "; "));
  return parts;
}

/// Each part has the sources of its own frames. Nothing if one does not, as a part of 0.2.0 does not.
std::optional<Provenance> joinedProvenance(const std::vector<Path>& parts, const PartHeader& header) {
  std::optional<Provenance> joined;
  std::map<int, SourceFile> sources;
  for (size_t shard = 0; shard < parts.size(); ++shard) {
    joined = aboutFile(parts[shard], [&] { return readProvenance(Container::open(parts[shard])); });
    const std::vector<int> frames = framesOf({header.sequence, 0, shard, header.shards});
    if (!joined || joined->sources.size() != frames.size()) return std::nullopt;
    for (size_t index = 0; index < frames.size(); ++index) sources[frames[index]] = joined->sources[index];
  }
  joined.value().sources.clear();
  for (const auto& [frame, source] : sources) joined.value().sources.push_back(source);
  return joined;
}

}  // namespace

std::vector<size_t> chunksOf(const PartHeader& header) {
  std::vector<size_t> chunks;
  for (size_t chunk = header.shard; chunk < header.sequence.chunks(); chunk += header.shards) chunks.push_back(chunk);
  return chunks;
}

std::vector<int> framesOf(const PartHeader& header) {
  std::vector<int> frames;
  for (const size_t chunk : chunksOf(header))
    std::ranges::copy(header.sequence.framesOf(chunk), std::back_inserter(frames));
  return frames;
}

PartHeader readPartHeader(const Container& file) {
  if (!file.hasType(0, kPartChunk.type)) throw Error("it is not a part; 'skewfield fit --shard' makes one");
  file.requireWhole();
  file.requireTypes(sequenceReader().chunkTypes);
  PartHeader header = decodePartHeader(file.read(0, kPartChunk));
  size_t end = file.size();
  while (file.is(end - 1, kPieceChunk)) --end;
  if (end != 1 + 2 * chunksOf(header).size()) throw Error("the file is damaged: its chunks do not match its frames");
  return header;
}

FinishedChunk openChunkOfPart(const Path& part, size_t index) {
  return aboutFile(part, [&]() -> FinishedChunk {
    const auto file = std::make_shared<const Container>(Container::open(part));
    const PartHeader header = readPartHeader(*file);
    const std::span<const int> frames = header.sequence.framesOf(chunksOf(header).at(index));
    return {part,
            {file, 1 + 2 * index, {frames.begin(), frames.end()}},
            decodeChunkScores(file->read(2 + 2 * index, kScoresChunk))};
  });
}

void writeChunkAsPart(const Path& path, const PartHeader& header, const FittedChunk& chunk) {
  const std::string start = encodePartHeader(header), scores = encodeChunkScores(chunk.scores);
  std::vector<Chunk> chunks{kPartChunk.with(start), chunk.frames.codec.with(chunk.frames.payload),
                            kScoresChunk.with(scores)};
  for (const auto& [hash, payload] : chunk.pieces) chunks.push_back(kPieceChunk.with(payload));
  writeFile(path, writeContainer(chunks));
}

Result mergeParts(Job& job, const std::vector<Path>& parts, ModelOutput& output) {
  PartHeader header;
  const std::vector<Path> ordered = checkedParts(parts, header);
  output.adopt(joinedProvenance(ordered, header));
  const auto open = [&](size_t chunk) {
    return openChunkOfPart(ordered[chunk % header.shards], chunk / header.shards);
  };
  const Result result = writeModel(job, output, {header.sequence.chunks(), open}, header.sequence.chunkFrames);
  return output.finish(result, "a sequence", errorOf(result));
}

Contents describePart(const Container& file) {
  const PartHeader header = readPartHeader(file);
  return SequenceInfo{.frames = framesOf(header), .shard = std::array{header.shard + 1, header.shards}};
}

}  // namespace skewfield
