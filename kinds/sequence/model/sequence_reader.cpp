#include "kinds/sequence/model/sequence_reader.hpp"
#include "core/voxels/grid_names.hpp"
#include "kinds/sequence/model/field_timeline.hpp"

namespace skewfield {
namespace {

std::unique_ptr<Sampler> frameSampler(const Container& file, const Selection& selection, const Backend& backend) {
  SequenceFile sequence(file);
  if (!selection.frame)
    throw UsageError("the model is a sequence; pick a frame with --frame: {}", framesText(sequence.header().frames));
  FieldTimeline timeline(sequence);
  // Only the chosen grids are opened, unless there are none and the message must list them all.
  std::vector<StoredGrid> grids = timeline.at(*selection.frame, selection.grids).grids;
  if (grids.size() == 1 && selection.grids.size() <= 1) return grids[0].voxels->sampler(backend);
  grids = timeline.at(*selection.frame, {}).grids;
  const std::vector<std::string> names = namesOf(grids);
  const std::vector<size_t> chosen = selectGrids(names, selection.grids);
  if (chosen.size() != 1) requireOneGrid(names);
  return grids[chosen[0]].voxels->sampler(backend);
}

void refusePart(const Container& file) {
  if (file.hasType(0, kPartChunk.type)) throw Error("it is one part of a sequence; 'skewfield merge' joins the parts");
}

}  // namespace

const Reader& sequenceReader() {
  static const Reader reader{.chunkTypes = {kSequenceChunk.type, kFramesChunk.type, kPartChunk.type, kScoresChunk.type},
                             .hasGrids = true,
                             .hasFrames = true,
                             .requireModel = refusePart,
                             .sampler = frameSampler};
  return reader;
}

}  // namespace skewfield
