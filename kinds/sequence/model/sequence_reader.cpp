#include "kinds/sequence/model/sequence_reader.hpp"
#include "core/voxels/grid_names.hpp"
#include "kinds/sequence/model/sequence_file.hpp"

namespace skewfield {
namespace {

std::unique_ptr<Sampler> frameSampler(const Container& file, const Selection& selection, const Backend& backend) {
  SequenceFile sequence(file);
  if (!selection.frame)
    throw UsageError("the model is a sequence; pick a frame with --frame: {}", framesText(sequence.header().frames));
  const std::vector<StoredGrid>& grids = sequence.frame(*selection.frame).grids;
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
