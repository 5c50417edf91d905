#include "kinds/sequence/jobs/sequence_parts.hpp"

#include <fmt/ranges.h>

#include "kinds/sequence/model/sequence_reader.hpp"
#include "kinds/volume/jobs/field_storage.hpp"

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
  if (file.size() != 1 + 2 * chunksOf(header).size())
    throw Error("the file is damaged: its chunks do not match its frames");
  return header;
}

FittedChunk readChunk(const Container& part, size_t index) {
  const Chunk codec = framesDecoderFor(part, 1 + 2 * index).chunk;
  return {codec, part.read(1 + 2 * index, codec), decodeChunkScores(part.read(2 + 2 * index, kScoresChunk))};
}

void writeChunkAsPart(const Path& path, const PartHeader& header, const FittedChunk& chunk) {
  writeFile(path, writeContainer({kPartChunk.with(encodePartHeader(header)), chunk.codec.with(chunk.payload),
                                  kScoresChunk.with(encodeChunkScores(chunk.scores))}));
}

SequenceWriter::SequenceWriter(Job& job, ModelOutput& output, const PartHeader& header, bool asPart)
    : job_(job), output_(output), header_(header), asPart_(asPart) {
  output.holdTo(0);
  output.add(asPart ? kPartChunk.with(encodePartHeader(header))
                    : kSequenceChunk.with(encodeSequenceHeader(header.sequence)));
}

void SequenceWriter::add(const FittedChunk& chunk) {
  const ChunkScores& scores = chunk.scores;
  chunks_.push_back(scores.chunk);
  frames_.insert(frames_.end(), scores.frames.begin(), scores.frames.end());
  sourceBytes_ += scores.sourceBytes;
  hasFields_ = chunk.codec.codec == kFieldFramesChunk.codec;
  steps_ += scores.steps;
  job_.missAll(scores.misses);
  output_.add(chunk.codec.with(chunk.payload));
  asPart_ ? output_.add(kScoresChunk.with(encodeChunkScores(scores))) : output_.holdTo(scores.maxBytes);
}

Result SequenceWriter::finish() {
  const SequenceScores scores = withWorstFrames(std::move(frames_));
  if (hasFields_ && std::ranges::any_of(job_.misses(), [](const Miss& miss) { return miss.reached.has_value(); }))
    sayFieldsFallShort(job_);
  return output_.finish(
      {SequenceInfo{framesOf(header_), chunks_}, scores, Training{steps_}, sourceBytes_},
      asPart_ ? fmt::format("part {}/{} of a sequence", header_.shard + 1, header_.shards) : "a sequence",
      worstOf(scores.worst));
}

Result mergeParts(Job& job, const std::vector<Path>& parts, ModelOutput& output) {
  PartHeader header;
  const std::vector<Path> ordered = checkedParts(parts, header);
  output.adopt(joinedProvenance(ordered, header));
  SequenceWriter writer(job, output, {header.sequence}, false);
  for (size_t chunk = 0; chunk < header.sequence.chunks(); ++chunk) {
    job.monitor().throwIfStopped();
    const Path& part = ordered[chunk % header.shards];
    aboutFile(part, [&] { writer.add(readChunk(Container::open(part), chunk / header.shards)); });
    job.monitor().progress("merging", static_cast<double>(chunk + 1) / static_cast<double>(header.sequence.chunks()));
  }
  return writer.finish();
}

Contents describePart(const Container& file) {
  const PartHeader header = readPartHeader(file);
  return SequenceInfo{.frames = framesOf(header), .shard = std::array{header.shard + 1, header.shards}};
}

}  // namespace skewfield
