#include "kinds/volume/fit/set_fit.hpp"

#include "kinds/volume/fit/fast_fit.hpp"

namespace skewfield {
namespace {

/// Frames whose ranges differ by more than this have too little in common to share a curve.
constexpr double kMaxSpanRatio = 16;
/// Each guide under a grid must be decoded with it.
constexpr int kMaxGuideDepth = 2;
/// Only the latest tracks are kept as guides, which bounds the memory of a file of many grids.
constexpr size_t kMaxGuidesKept = 4;

bool canFollow(const FrameFit& first, const FrameFit& next) {
  const GridHeader &one = first.source().header, &other = next.source().header;
  const double ratio = next.limits().traits.ordinary().span() / first.limits().traits.ordinary().span();
  return one.type.name() == other.type.name() && one.isLevelSet() == other.isLevelSet() && ratio < kMaxSpanRatio &&
         ratio > 1 / kMaxSpanRatio && first.limits().stepsAreWhole() == next.limits().stepsAreWhole();
}

/// Bricks start at the grids' lowest corner, so that a small grid is not cut into several.
Vec3i latticeOffsetOf(std::span<const SetFit::Grid> grids) {
  Box3i box;
  for (const SetFit::Grid& grid : grids) {
    for (const VoxelBlock& block : grid.source->blocks) box.include(block.low);
  }
  constexpr int kMask = kLargeBrickSide - kBlockSide;
  return {box.low.x & kMask, box.low.y & kMask, box.low.z & kMask};
}

}  // namespace

std::vector<CodedGrid> SetFit::add(const std::string& label, std::span<const Grid> grids, const Tuner& tuner) {
  if (!latticeOffset_ && std::ranges::any_of(grids, [](const Grid& grid) { return !grid.source->blocks.empty(); }))
    latticeOffset_ = latticeOffsetOf(grids);
  std::vector<CodedGrid> coded(grids.size());
  std::deque<FrameFit> run;
  std::vector<const Grid*> members;
  std::vector<CodedGrid*> outputs;
  double done = 0;
  const auto finishRun = [&](size_t end) {
    const double from = std::exchange(done, static_cast<double>(end) / static_cast<double>(grids.size()));
    if (!run.empty())
      fitRun(label, std::exchange(run, {}), std::exchange(members, {}), std::exchange(outputs, {}),
             tuner.part(from, done));
  };
  for (size_t index = 0; index < grids.size(); ++index) {
    FrameFit frame(*grids[index].source, grids[index].limits, latticeOffset_.value_or(Vec3i{}), grids[index].held);
    if (frame.head.channels.empty()) {
      coded[index].payload = frame.encode();
      continue;
    }
    if (!run.empty() && !canFollow(run.front(), frame)) finishRun(index);
    run.push_back(std::move(frame));
    members.push_back(&grids[index]);
    outputs.push_back(&coded[index]);
  }
  finishRun(grids.size());
  return coded;
}

void SetFit::fitRun(const std::string& label, std::deque<FrameFit> frames, std::span<const Grid* const> grids,
                    std::span<CodedGrid* const> coded, const Tuner& tuner) {
  const Finished* guide = nullptr;
  double best = kMinLikeness;
  for (const Finished& other : finished_) {
    const auto same = std::ranges::find(grids, other.sketched, &Grid::frame);
    const double likeness =
        same != grids.end() && other.depth < kMaxGuideDepth ? other.sketch.likenessTo(*(*same)->source) : 0;
    if (likeness > best) std::tie(guide, best) = std::pair(&other, likeness);
  }
  Track track{.temporal = coding_.temporal};
  for (size_t index = 0; index < frames.size(); ++index) {
    track.frames.push_back(&frames[index]);
    track.places.push_back(grids[index]->place);
    if (guide == nullptr || !guide->frames.contains(grids[index]->frame)) continue;
    const auto [other, place] = guide->frames.at(grids[index]->frame);
    if (place > grids[index]->place || other->head.lattice != frames[index].head.lattice) continue;
    frames[index].guides[0] = other;
    frames[index].head.links.guide = grids[index]->place - place;
  }
  std::optional<CurveChoice>& curve = curves_[{label, grids[0]->frame}];
  std::vector<std::string> encoded = coding_.effort == Effort::Fast
                                         ? std::vector{fitFast(frames[0], curve, coding_, tuner.monitor)}
                                         : fitTrack(track, curve, tuner);

  const size_t middle = frames.size() / 2;
  Finished done{
      GridSketch(frames[middle]), grids[middle]->frame, {}, guide != nullptr ? guide->depth + 1 : 0, std::move(frames)};
  for (size_t index = 0; index < grids.size(); ++index) {
    FrameFit& frame = done.owned[index];
    *coded[index] = {std::move(encoded[index]), frame.measurement()};
    if (!frame.head.channels.empty()) done.frames[grids[index]->frame] = {&frame, grids[index]->place};
    frame.finish();
  }
  // Moving a deque leaves its elements where they are.
  finished_.push_back(std::move(done));
  if (finished_.size() > kMaxGuidesKept) finished_.pop_front();
}

}  // namespace skewfield
