#include "kinds/sequence/model/sequence_reader.hpp"
#include "core/voxels/grid_names.hpp"
#include "kinds/sequence/model/field_timeline.hpp"

namespace skewfield {
namespace {

class SequenceParts final : public Parts {
 public:
  explicit SequenceParts(const Container& file) : sequence_(file) {}

  std::vector<int> frames() const override { return sequence_.frames(); }
  std::vector<std::string> gridNames(std::optional<double> frame) override { return namesOf(gridsAt(frame, {})); }
  std::unique_ptr<Sampler> sampler(const Selection& selection, const QueryBackend& backend) override {
    // Only the chosen grids are opened, unless there are none and the message must list them all.
    std::vector<StoredGrid> grids = gridsAt(selection.frame, selection.grids);
    if (grids.size() == 1 && selection.grids.size() <= 1) return grids[0].voxels->sampler(backend);
    grids = gridsAt(selection.frame, {});
    const std::vector<std::string> names = namesOf(grids);
    const std::vector<size_t> chosen = selectGrids(names, selection.grids);
    if (chosen.size() != 1) requireOneGrid(names);
    return grids[chosen[0]].voxels->sampler(backend);
  }

 private:
  std::vector<StoredGrid> gridsAt(std::optional<double> frame, const std::vector<std::string>& wanted) {
    if (!frame)
      throw aboutFlag("--frame", UsageError("the model is a sequence; pick a frame: {}", framesText(frames())));
    return timeline_.at(*frame, wanted).grids;
  }

  SequenceFile sequence_;
  FieldTimeline timeline_{sequence_};
};

std::unique_ptr<Parts> sequenceParts(const Container& file) { return std::make_unique<SequenceParts>(file); }

void refusePart(const Container& file) {
  if (file.hasType(0, kPartChunk.type)) throw Error("it is one part of a sequence; 'skewfield merge' joins the parts");
}

}  // namespace

const Reader& sequenceReader() {
  static const Reader reader{
      .chunkTypes = {kSequenceChunk.type, kFramesChunk.type, kPartChunk.type, kScoresChunk.type, kPieceChunk.type},
      .hasFrames = true,
      .requireModel = refusePart,
      .parts = sequenceParts};
  return reader;
}

}  // namespace skewfield
