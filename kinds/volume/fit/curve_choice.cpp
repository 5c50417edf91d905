#include "kinds/volume/fit/curve_choice.hpp"

namespace skewfield {
namespace {

/// In quarters. The search starts at the fourth, which suits most smoke.
constexpr int kPowers[] = {4, 5, 6, 8, 10, 12, 16, 24, 32};
constexpr size_t kFirstPower = 3;
constexpr float kToes[] = {0, 0.05F, 0.15F, 0.4F};
/// Of a grid with more voxels than this, only a part is searched.
constexpr double kMaxSearchVoxels = 2.5e6;
/// In a hurry, that goes for any grid with more than this.
constexpr size_t kMaxHurriedVoxels = 100'000;
/// In voxels: small, so that there are many, yet with most of their voxels away from their walls.
constexpr int kSampledCubeSide = 16;
/// A search for a curve may stop at this load, since what is left over can be priced.
constexpr double kCloseEnough = 0.85;
/// The share of the bytes that a decibel is then worth.
constexpr double kBytesPerDecibel = 0.045;
/// Rounding to a step leaves an RMSE of the step over 3.46.
constexpr double kStepsPerError = 3.4;
/// A first guess, for a look of 40 and a typical error of 5%.
constexpr double kUsualLevels = 25;
/// A value gets a step of its own if it has this share of a sample of the voxels.
constexpr double kAnchorShare = 0.03;
/// So does one with this share that stands out. It is an emitter's or a clip's plateau, which would show any error.
constexpr double kPlateauShare = 0.002;
/// Standing out is coming this many times as often as any other.
constexpr size_t kPlateauLead = 4;
constexpr size_t kAnchorSample = 6000;

/// Some cubes of the grid, one in `stride` along each axis, where the stride is a power of two. Unlike a coarser grid,
/// they have the same detail, and so the same local error.
VoxelGrid partOf(const VoxelGrid& grid, int stride) {
  const int mask = (stride - 1) * kSampledCubeSide;
  VoxelGrid part{grid.header};
  std::ranges::copy_if(grid.blocks, std::back_inserter(part.blocks), [&](const VoxelBlock& block) {
    return ((block.low.x | block.low.y | block.low.z) & mask) == 0;
  });
  return part;
}

class CurveSearch {
 public:
  CurveSearch(FrameFit& frame, const CurveChoice& start, Effort effort, const Monitor& monitor)
      : frame_(frame), best_(start), effort_(effort), monitor_(monitor) {}

  /// Goes downhill in the power, then in the toe, and in the power again if that moved.
  CurveChoice run() {
    bytesWith(power_, toe_);
    descend(power_, std::size(kPowers));
    if (power_ > 0 && descend(toe_, std::size(kToes))) descend(power_, std::size(kPowers));
    // Where the typical error of a vector is the tightest limit, its components do best with equal steps.
    if (frame_.head.channels.size() > 1 && !monitor_.stopped()) {
      CurveChoice equal = best_;
      const double extent = std::ranges::max(equal.quantisation.shapes, {}, &Curve::extent).extent;
      for (Curve& shape : equal.quantisation.shapes) shape.extent = extent;
      bytesWith(equal);
    }
    return best_;
  }

 private:
  bool descend(size_t& index, size_t count) {
    const size_t start = index;
    for (const int way : {1, -1}) {
      for (double before = leastBytes_; index + way < count && !monitor_.stopped(); before = leastBytes_) {
        index += way;
        if (bytesWith(power_, toe_) < before) continue;
        index -= way;
        break;
      }
      if (index != start) break;
    }
    return index != start;
  }

  double bytesWith(size_t power, size_t toe) {
    CurveChoice choice = best_;
    for (Curve& shape : choice.quantisation.shapes) {
      shape.power = kPowers[power];
      shape.toe = power == 0 ? 0 : kToes[toe];
    }
    return bytesWith(choice);
  }

  double bytesWith(const CurveChoice& choice) {
    if (!frame_.search(choice.quantisation, best_.levels, kCloseEnough)) return HUGE_VAL;
    double bytes = effort_ == Effort::Fast ? frame_.fitLinearModels() : 0;
    for (int component = 0; component < std::ssize(frame_.head.channels); ++component) {
      bytes += frame_.head.channels[component].code.rawBits * static_cast<double>(frame_.fittedVoxels()) / 8;
      if (effort_ == Effort::Fast) continue;
      ChannelSample sample;
      frame_.addToSample(sample, component, 1);
      bytes += sample.bytes(defaultNetwork({.guides = {component > 0, false}}));
    }
    bytes *= 1 + kBytesPerDecibel * 10 * std::log10(std::max(frame_.load(), kCloseEnough));
    if (bytes < leastBytes_) {
      leastBytes_ = bytes;
      best_ = {choice.quantisation, frame_.levels()};
    }
    return bytes;
  }

  FrameFit& frame_;
  CurveChoice best_;
  Effort effort_;
  const Monitor& monitor_;
  size_t power_ = kFirstPower, toe_ = 0;
  double leastBytes_ = HUGE_VAL;
};

}  // namespace

std::array<std::optional<double>, 3> anchorsOf(const FrameFit& frame) {
  std::array<std::optional<double>, 3> anchors;
  // One would move the edge of a step off a level set's zero.
  if (frame.limits().traits.voxelLength) return anchors;
  for (int component = 0; component < std::ssize(frame.head.channels); ++component) {
    std::vector<double> values;
    frame.forFittedVoxels(frame.fittedVoxels() / kAnchorSample + 1, [&](const Vec3i& /*voxel*/, const char* value) {
      values.push_back(frame.head.grid.header.type.get(value, component));
    });
    std::ranges::sort(values);
    size_t most = 0, second = 1;
    double commonest = 0;
    for (size_t first = 0, end = 0; first < values.size(); first = end) {
      while (end < values.size() && values[end] == values[first]) ++end;
      second = std::max(second, std::min(most, end - first));
      if (end - first > most) most = end - first, commonest = values[first];
    }
    const double least = most >= kPlateauLead * second ? kPlateauShare : kAnchorShare;
    if (most > 1 && static_cast<double>(most) >= least * static_cast<double>(values.size()))
      anchors[component] = commonest;
  }
  return anchors;
}

CurveChoice chooseCurve(FrameFit& frame, const std::array<Range, 3>& ranges, const Coding& coding,
                        const Monitor& monitor) {
  const GridLimits& limits = frame.limits();
  const GridTraits& traits = limits.traits;
  if (limits.stepsAreWhole()) return {.levels = 1};
  CurveChoice choice{{.anchors = anchorsOf(frame)}};
  // Each component's steps are in proportion to its peak, and this extent reaches the ends of all.
  const auto shareOf = [&](size_t component) {
    return traits.components[component].peak > 0 ? traits.components[component].peak / traits.peak() : 1;
  };
  double extent = 0;
  for (size_t component = 0; component < frame.head.channels.size(); ++component) {
    const Range& range = ranges[component];
    const double origin = choice.quantisation.shapes[component].origin =
        std::clamp(traits.centre ? (*traits.centre)[component] : traits.clearAir.value_or(0), range.low, range.high);
    extent = std::max(extent, std::max(range.high - origin, origin - range.low) / shareOf(component));
  }
  if (!(extent > 1e-290)) extent = 1;
  for (size_t component = 0; component < choice.quantisation.shapes.size(); ++component)
    choice.quantisation.shapes[component].extent =
        extent * shareOf(std::min(component, frame.head.channels.size() - 1));
  // Even steps give the least squared error, so only the other measures can want a curve.
  const bool curved = (limits.measures().look || limits.measures().typical) && !frame.head.grid.header.isLevelSet();
  choice.levels = std::max(extent / (kStepsPerError * limits.rmse), curved ? kUsualLevels : 0);
  if (!curved) return choice;

  int stride = coding.hurried && frame.blockVoxels() > kMaxHurriedVoxels ? 2 : 1;
  while (static_cast<double>(frame.blockVoxels()) > kMaxSearchVoxels * std::pow(stride, 3)) stride *= 2;
  if (stride == 1) return CurveSearch(frame, choice, coding.effort, monitor).run();
  const VoxelGrid part = partOf(frame.source(), stride);
  GridLimits eased = limits;
  // A ray through fewer voxels averages less of their noise away.
  eased.look -= 10 * std::log10(stride);
  FrameFit standIn(part, eased, {});
  return standIn.head.channels.empty() ? choice : CurveSearch(standIn, choice, coding.effort, monitor).run();
}

}  // namespace skewfield
