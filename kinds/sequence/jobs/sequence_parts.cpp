#include "kinds/sequence/jobs/sequence_parts.hpp"

#include <fmt/ranges.h>

#include "kinds/sequence/jobs/sequence_jobs.hpp"
#include "kinds/sequence/jobs/sequence_report.hpp"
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

void addToPart(ContainerWriter& part, const FittedChunk& chunk) {
  part.add(chunk.codec.with(chunk.payload));
  part.add(kScoresChunk.with(chunk.scores.dump(-1, ' ', false, Json::error_handler_t::replace)));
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
  // Copying a value takes stack in proportion to its depth.
  const auto shallow = [](int depth, Json::parse_event_t /*event*/, const Json& /*value*/) {
    return depth < 16 ? true : throw Error("the file is damaged: its scores are nested too deeply");
  };
  const Chunk codec = framesDecoderFor(part, 1 + 2 * index).chunk;
  return {codec, part.read(1 + 2 * index, codec), Json::parse(part.read(2 + 2 * index, kScoresChunk), shallow)};
}

std::vector<Miss> missesOf(const FittedChunk& chunk) {
  if (chunk.scores.contains("misses")) return missesFrom(chunk.scores.at("misses"));
  // A part of 0.2.0 or earlier has the words for one miss.
  const std::string missed = chunk.scores.at("missed");
  return missed.empty() ? std::vector<Miss>() : std::vector<Miss>{{"error", "missed its target of " + missed}};
}

void writeChunkAsPart(const Path& path, const PartHeader& header, const FittedChunk& chunk) {
  AtomicFile file(path);
  ContainerWriter part(file);
  part.add(kPartChunk.with(encodePartHeader(header)));
  addToPart(part, chunk);
  part.finish();
  file.commit();
}

SequenceWriter::SequenceWriter(Job& job, ModelOutput& output, const PartHeader& header, bool asPart)
    : job_(job), output_(output), header_(header), asPart_(asPart) {
  output.holdTo(0);
  output.writer().add(asPart ? kPartChunk.with(encodePartHeader(header))
                             : kSequenceChunk.with(encodeSequenceHeader(header.sequence)));
}

void SequenceWriter::add(const FittedChunk& chunk) {
  const Json& scores = chunk.scores;
  chunks_.push_back(scores.at("chunk"));
  for (const Json& frame : scores.at("per_frame")) perFrame_.push_back(frame);
  sourceBytes_ += scores.at("source_bytes").get<uint64_t>();
  hasFields_ = chunk.codec.codec == kFieldFramesChunk.codec;
  steps_ += scores.at("steps").get<long>();
  job_.missAll(missesOf(chunk));
  if (asPart_) return addToPart(output_.writer(), chunk);
  output_.holdTo(scores.at("max_bytes"));
  output_.writer().add(chunk.codec.with(chunk.payload));
}

void SequenceWriter::finish() {
  job_["steps"] = steps_;
  reportFrames(job_, framesOf(header_));
  reportChunks(job_, chunks_);
  reportScores(job_, std::move(perFrame_));
  if (hasFields_ && std::ranges::any_of(job_.misses(), [](const Miss& miss) { return miss.reached.has_value(); }))
    sayFieldsFallShort(job_);
  output_.finish({asPart_ ? fmt::format("part {}/{} of a sequence", header_.shard + 1, header_.shards) : "a sequence",
                  worstOf(job_["grids"]), sourceBytes_});
}

void mergeParts(Job& job, const std::vector<Path>& parts, ModelOutput& output) {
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
  writer.finish();
}

void describePart(Job& job, const Container& file) {
  const PartHeader header = readPartHeader(file);
  job.say("  kind    part {}/{} of a sequence", header.shard + 1, header.shards);
  reportFrames(job, framesOf(header));
  job["kind"] = "part";
  job["shard"] = {header.shard + 1, header.shards};
}

}  // namespace skewfield
