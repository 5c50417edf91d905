#include "kinds/sequence/fit/track_fitter.hpp"

#include <numeric>

#include "core/base/parallel.hpp"
#include "kinds/sequence/model/track_codec.hpp"
#include "kinds/volume/fit/volume_task.hpp"

namespace skewfield {
namespace {

using Slot = GridFitter::Slot;

/// A shared field serves the frame with the largest values, and is of little use to one with far smaller.
constexpr double kMaxSpanRatio = 32;
/// Sizes of temporal residuals against separate ones, past which the other form is not worth training.
constexpr double kSurelyMoving = 0.7, kSurelyFast = 0.85;

/// Divides the blocks of all frames into areas.
class Areas {
 public:
  explicit Areas(std::span<const TrackFrame> frames) {
    for (const TrackFrame& frame : frames) std::ranges::copy(originsOf(frame.grid->blocks), std::back_inserter(lows_));
    std::ranges::sort(lows_, std::less<>());
    lows_.erase(std::unique(lows_.begin(), lows_.end()), lows_.end());
    areas_.resize(lows_.size());
    for (const std::vector<size_t>& members : splitIntoRegions(lows_)) {
      Box3i box;
      for (const size_t member : members) {
        box.include(lows_[member]);
        areas_[member] = origins_.size();
      }
      origins_.push_back(box.low);
    }
  }

  const std::vector<Vec3i>& origins() const { return origins_; }

  SortedGrid sort(const TrackFrame& frame) const {
    const std::vector<Vec3i> origins = originsOf(frame.grid->blocks);
    std::vector<size_t> order(origins.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, [&](size_t a, size_t b) { return origins[a] < origins[b]; });
    std::vector<std::vector<size_t>> members(origins_.size());
    for (const size_t block : order) members[areaOf(origins[block])].push_back(block);
    std::erase(members, std::vector<size_t>());
    SortedGrid sorted(*frame.grid, frame.limits, std::move(members));
    for (PackedRegion& region : sorted.packed.regions) {
      region.area = areaOf(region.layout.origins[0]);
      region.layout.origin = origins_[region.area];
    }
    return sorted;
  }

 private:
  size_t areaOf(const Vec3i& low) const {
    return areas_[std::ranges::lower_bound(lows_, low, std::less<>()) - lows_.begin()];
  }

  std::vector<Vec3i> lows_, origins_;
  std::vector<size_t> areas_;
};

/// How many voxels a frame's step should count as, so that values change alike along all four axes.
float voxelsPerFrame(const std::vector<std::pair<size_t, const Slot*>>& slots) {
  double inTime = 0, inSpace = 1e-30;
  std::vector<float> before;
  for (size_t index = 0; index < slots.size(); ++index) {
    const ChannelTarget& target = slots[index].second->target;
    std::vector<float> values(target.layout->tags.size());
    const float* next = target.values.data();
    forFitted(*target.layout, [&](const Vec3i& /*place*/, size_t voxel) { values[voxel] = *next++; });
    if (index > 0) {
      const Halo<float> previous(target.layout->origins, slots[index - 1].second->target.layout->origins, before);
      forFitted(*target.layout, [&](const Vec3i& /*place*/, size_t voxel) {
        const float* was = previous.at(voxel);
        inTime += 3 * std::pow(values[voxel] - *was, 2);
        for (const int stride : {1, kHaloSide, kHaloSide * kHaloSide}) inSpace += std::pow(was[stride] - *was, 2);
      });
    }
    before = std::move(values);
  }
  // Whole sixteenths multiply exactly by a frame's index.
  return static_cast<float>(std::rint(16 * std::clamp(std::sqrt(inTime / inSpace), 0.125, 4.0)) / 16);
}

}  // namespace

bool canFollow(std::span<const TrackFrame> track, const TrackFrame& next) {
  const GridHeader &first = track[0].grid->header, &header = next.grid->header;
  if (first.type.name() != header.type.name() || first.background != header.background) return false;
  Range all = next.limits.ordinary;
  for (const TrackFrame& frame : track)
    all = {std::min(all.low, frame.limits.ordinary.low), std::max(all.high, frame.limits.ordinary.high)};
  const auto suits = [&](const TrackFrame& frame) {
    const double span = frame.limits.ordinary.span();
    return span == 0 || !canResolve(frame.limits, span) ||
           (all.span() <= kMaxSpanRatio * span && canResolve(frame.limits, all.span()));
  };
  return suits(next) && std::ranges::all_of(track, suits);
}

TrackFitter::TrackFitter(std::span<const TrackFrame> frames) {
  const Areas areas(frames);
  origins_ = areas.origins();
  std::vector<SortedGrid> sorted;
  std::vector<Range> ranges(frames[0].grid->header.type.components);
  for (const TrackFrame& frame : frames) {
    limits_.push_back(frame.limits);
    const std::vector<Range>& own = sorted.emplace_back(areas.sort(frame)).packed.ranges;
    for (size_t component = 0; component < own.size(); ++component) {
      for (const double end : {own[component].low, own[component].high}) ranges[component].include(end);
    }
  }
  for (size_t index = 0; index < frames.size(); ++index) {
    // One scale for all frames lets them share fields.
    if (!sorted[index].packed.ranges.empty()) sorted[index].packed.ranges = ranges;
    fitters_.emplace_back(*frames[index].grid, std::move(sorted[index]));
  }
}

size_t TrackFitter::fittedValues() const {
  size_t count = 0;
  for (const GridFitter& fitter : fitters_) count += fitter.fittedValues();
  return count;
}

std::string TrackFitter::encoded(TrackForm form) const {
  PackedTrack track{form, origins_};
  for (const GridFitter& fitter : fitters_) track.frames.push_back(&fitter.packed());
  return encodeTrack(track);
}

void TrackFitter::useSeparateResiduals(double errorScale) {
  parallelFor(fitters_.size(), [&](size_t frame) { fitters_[frame].useResiduals(limits_[frame].scaled(errorScale)); });
}

void TrackFitter::useTemporalResiduals(double errorScale, const Motions& motions, const Backend& backend) {
  for (size_t frame = 0; frame < fitters_.size(); ++frame) {
    std::vector<TemporalReference> references;
    for (const Slot& slot : fitters_[frame].slots()) {
      const auto [area, component] = slot.place;
      const RegionLayout& layout = *slot.target.layout;
      references.push_back(
          {previousFrameOf(layout, regionIn(frame > 0 ? &fitters_[frame - 1].packed() : nullptr, area), component)});
      const auto motion = motions.find(slot.place);
      if (motion == motions.end()) continue;
      TemporalReference& reference = references.back();
      reference.moving = motion->second.field;
      reference.time = static_cast<float>(frame) * motion->second.timeStep;
      reference.base = baseValues({.moving = reference.moving, .time = reference.time}, layout, backend);
    }
    fitters_[frame].useResiduals(limits_[frame].scaled(errorScale), references);
  }
}

void TrackFitter::trainFrames(const FieldBudget& budget, const Backend& backend, const Monitor& monitor) {
  WarmStarts warm;
  const double share = 1 / static_cast<double>(fitters_.size());
  double done = 0;
  for (GridFitter& fitter : fitters_) {
    if (const auto own = budget.part(share))
      steps_ += fitter.tryFields(backend, *own, monitor.part(done, done + share), warm);
    done += share;
  }
}

TrackFitter::Motions TrackFitter::trainMotions(const FieldBudget& budget, size_t bytes, const Backend& backend,
                                               const Monitor& monitor) {
  std::map<ChannelPlace, std::vector<std::pair<size_t, const Slot*>>> channels;
  for (size_t frame = 0; frame < fitters_.size(); ++frame) {
    for (const Slot& slot : fitters_[frame].slots()) channels[slot.place].emplace_back(frame, &slot);
  }
  Motions motions;
  double done = 0;
  for (const auto& [place, slots] : channels) {
    std::vector<float> values, coordinates;
    double squares = 0;
    for (const auto& [frame, slot] : slots) {
      values.insert(values.end(), slot->target.values.begin(), slot->target.values.end());
      squares += slot->squares;
    }
    const double share = static_cast<double>(values.size()) / static_cast<double>(fittedValues());
    const auto suits = [&](const auto& entry) {
      return fitters_[entry.first].suitsAField(*entry.second, static_cast<size_t>(share * static_cast<double>(bytes)));
    };
    const auto own = budget.part(share);
    done += share;
    if (!own || monitor.stopped() || !std::ranges::all_of(slots, suits)) continue;
    const float timeStep = voxelsPerFrame(slots) / kRegionSide;
    for (const auto& [frame, slot] : slots)
      addTimedPositions(coordinates, *slot->target.layout, static_cast<float>(frame) * timeStep);
    const double rmse = std::sqrt(squares / static_cast<double>(values.size())) / slots[0].second->target.scale.span;
    FittedField fitted =
        fitChannelField({{coordinates, 4}, values, *own}, rmse, *own, backend, monitor.part(done - share, done));
    steps_ += fitted.steps;
    motions[place] = {std::make_shared<Field>(std::move(fitted.field)), timeStep};
  }
  return motions;
}

std::string TrackFitter::pack(const Effort& effort, const Backend& backend, const Monitor& monitor) {
  const std::optional<TrackForm> forced = origins_.size() > kMaxMovingAreas ? TrackForm::Frames : effort.form;
  std::string best;
  const auto consider = [&](TrackForm form) {
    monitor.throwIfStopped();
    std::string bytes = encoded(form);
    const size_t size = bytes.size();
    if (best.empty() || size < best.size()) best = std::move(bytes);
    return static_cast<double>(size);
  };
  double moving = HUGE_VAL, separate = HUGE_VAL;
  if (forced != TrackForm::Frames) {
    useTemporalResiduals(effort.errorScale, {}, backend);
    moving = consider(TrackForm::Moving);
  }
  if (forced != TrackForm::Moving) {
    useSeparateResiduals(effort.errorScale);
    separate = consider(TrackForm::Frames);
  }
  const bool tryFrames = moving > kSurelyMoving * separate || forced == TrackForm::Frames;
  const bool tryMoving = (moving < kSurelyFast * separate || forced == TrackForm::Moving) && fitters_.size() > 1;
  const double middle = !tryFrames ? 0 : tryMoving ? 0.5 : 1;
  if (const auto budget = effort.budget ? effort.budget->part(middle) : std::nullopt) {
    const long before = steps_;
    trainFrames(*budget, backend, monitor.part(0, middle));
    if (steps_ > before) consider(TrackForm::Frames);
  }
  if (const auto budget = effort.budget && tryMoving ? effort.budget->part(1 - middle) : std::nullopt) {
    const Motions motions = trainMotions(*budget, static_cast<size_t>(moving), backend, monitor.part(middle, 1));
    if (motions.empty()) return best;
    useTemporalResiduals(effort.errorScale, motions, backend);
    consider(TrackForm::Moving);
  }
  return best;
}

}  // namespace skewfield
