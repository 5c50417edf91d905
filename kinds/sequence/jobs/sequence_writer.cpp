#include "kinds/sequence/jobs/sequence_writer.hpp"

#include <set>

#include "kinds/volume/jobs/field_storage.hpp"

namespace skewfield {
namespace {

template <typename Use>
void forEachChunk(Job& job, const FinishedChunks& chunks, const Use& use) {
  for (size_t index = 0; index < chunks.count; ++index) {
    job.monitor().throwIfStopped();
    const FinishedChunk chunk = chunks.open(index);
    aboutFile(chunk.path, [&] { use(chunk, index); });
  }
}

void addPieces(Job& job, ModelOutput& output, const FinishedChunks& chunks) {
  std::set<uint64_t> written;
  forEachChunk(job, chunks, [&](const FinishedChunk& chunk, size_t /*index*/) {
    for (const uint64_t piece : chunk.stored.piecesOfCopy()) {
      if (written.insert(piece).second) output.add(kPieceChunk.with(chunk.stored.pieces->read(piece)));
    }
  });
}

Result addFrames(Job& job, ModelOutput& output, const FinishedChunks& chunks, bool asPart) {
  SequenceInfo info{{}, std::vector<ChunkInfo>()};
  std::vector<FrameScores> frames;
  Result result{.training = Training()};
  Training& training = *result.training;
  bool fields = false;
  forEachChunk(job, chunks, [&](const FinishedChunk& chunk, size_t index) {
    const EncodedChunk copy = chunk.stored.copy();
    output.add(copy.codec.with(copy.payload));
    const std::vector<int> numbers = FrameMap{{chunk.stored.frames}}.framesOf(0);
    info.frames.insert(info.frames.end(), numbers.begin(), numbers.end());
    info.chunks->push_back({numbers.front(), numbers.back(), copy.payload.size(),
                            chunk.scores ? chunk.scores->chunk.temporal : chunk.stored.decode().temporal});
    job.monitor().progress("merging", static_cast<double>(index + 1) / static_cast<double>(chunks.count));
    if (!chunk.scores) return;
    const ChunkScores& scores = *chunk.scores;
    asPart ? output.add(kScoresChunk.with(encodeChunkScores(scores))) : output.holdTo(scores.maxBytes);
    frames.insert(frames.end(), scores.frames.begin(), scores.frames.end());
    result.sourceBytes += scores.sourceBytes;
    training.steps += scores.steps;
    std::ranges::copy_if(scores.carried, std::back_inserter(training.carried),
                         [&](const CarriedInfo& grid) { return std::ranges::count(training.carried, grid) == 0; });
    fields = holdsFields(*chunk.stored.file, chunk.stored.index);
    job.missAll(scores.misses);
  });
  if (fields && std::ranges::any_of(job.misses(), [](const Miss& miss) { return miss.reached.has_value(); }))
    sayFieldsFallShort(job);
  std::ranges::sort(info.frames);
  result.contents = std::move(info);
  result.scores = withWorstFrames(std::move(frames));
  return result;
}

}  // namespace

Result writeModel(Job& job, ModelOutput& output, const FinishedChunks& chunks, size_t chunkFrames) {
  FrameMap map;
  std::set<uint64_t> pieces;
  forEachChunk(job, chunks, [&](const FinishedChunk& chunk, size_t /*index*/) {
    map.chunks.push_back(chunk.stored.framesOfCopy());
    for (const uint64_t piece : chunk.stored.piecesOfCopy()) pieces.insert(piece);
  });
  map.pieces = pieces.size();
  const EncodedChunk head = encodeFrameMap(map, chunkFrames);
  output.add(head.codec.with(head.payload));
  // Pieces come first, so that a file that is cut short loses only its last frames.
  if (!pieces.empty()) addPieces(job, output, chunks);
  return addFrames(job, output, chunks, false);
}

Result writePart(Job& job, ModelOutput& output, const FinishedChunks& chunks, const PartHeader& header) {
  output.holdTo(0);
  output.add(kPartChunk.with(encodePartHeader(header)));
  Result result = addFrames(job, output, chunks, true);
  addPieces(job, output, chunks);
  return result;
}

ModelError errorOf(const Result& written) { return worstOf(std::get<SequenceScores>(written.scores).worst); }

}  // namespace skewfield
