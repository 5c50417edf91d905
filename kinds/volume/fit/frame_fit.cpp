#include "kinds/volume/fit/frame_fit.hpp"

#include <mutex>
#include <numeric>

#include "codec/bricks/grid_set.hpp"
#include "core/base/random.hpp"
#include "kinds/volume/fit/linear_fit.hpp"
#include "train/rate_search.hpp"

namespace skewfield {
namespace {

/// Keeps rounding, here or in whoever checks, from tipping an error over its limit.
constexpr double kSafety = 0.996;
/// With this few, every value is in one step or two.
constexpr double kFewestLevels = 0.2;
/// Bounds a channel whose values are all the same.
constexpr double kMaxLevelsOfAll = 1e12;
/// What a search is told of a worst error past its limit. Only rounding can cause that, so a few more levels mend it.
constexpr double kLoadPastWorst = 1.03;
/// A solver's undershoot shows in no picture, so it all goes in one step, if it is no deeper than this many times the
/// RMS error allowed. Other voxels' worst errors are about that.
constexpr double kDeepestFlattened = 4;
/// That may use this share of the RMS error.
constexpr double kFlattenedShare = 0.4;
/// Aligning an anchor that is fewer steps than this from the origin would add too many levels.
constexpr double kFewestStepsToAlign = 8;
/// In steps: short of the edge, which may be zero.
constexpr double kCorrectionWithinStep = 0.45;
/// Voxels, which give that share to a few percent.
constexpr size_t kUndershootSample = 20000;

}  // namespace

FrameFit::FrameFit(const VoxelGrid& source, const GridLimits& limits, const Vec3i& latticeOffset, HeldBlocks held)
    : source_(&source), limits_(limits) {
  for (size_t block = 0; block < source.blocks.size(); ++block)
    held.empty() || held[block] == nullptr ? own_.push_back(&source.blocks[block]) : held_.push_back(held[block]);
  const double finest = limits.stepsAreWhole() ? 1 : std::min(limits.worst, limits.rmse);
  const bool resolvable = std::ranges::all_of(limits.traits.components, [&](const Survey& survey) {
    return finest >= 2 * kFinestStep * survey.ordinary.span();
  });
  sort(resolvable ? limits_.traits.components : std::span<const Survey>(), {latticeOffset});
  flattensUndershoot_ = fitted_ > 0 && undershootIsSlight();
}

bool FrameFit::undershootIsSlight() const {
  if (!limits_.traits.clearAir || !limits_.measures().look) return false;
  const double clear = *limits_.traits.clearAir, depth = clear - head.grid.ranges[0].low,
               allowed = std::min(limits_.rmse, limits_.traits.peak() * std::pow(10, -limits_.look / 20));
  if (depth <= 0 || depth > std::min(kDeepestFlattened * allowed, limits_.worst / 2)) return false;
  double squares = 0, count = 0;
  forFittedVoxels(fitted_ / kUndershootSample + 1, [&](const Vec3i& /*voxel*/, const char* value) {
    squares += std::pow(std::max(0.0, clear - head.grid.header.type.get(value)), 2);
    ++count;
  });
  return squares <= count * std::pow(kFlattenedShare * allowed, 2);
}

void FrameFit::sort(std::span<const Survey> components, const BrickLattice& lattice) {
  SortedGrid sorted = sortVoxels(*source_, own_, components, lattice);
  head = std::move(sorted.head);
  head.channels.resize(head.grid.ranges.size());
  fitted_ = sorted.fitted;
  bricks_.clear();
  size_t blocks = 0;
  for (SortedBrick& brick : sorted.bricks) {
    bricks_.push_back({{std::move(brick.layout)}, std::move(brick.literals), std::move(brick.blocks), blocks});
    blocks += bricks_.back().source.size();
  }
}

void FrameFit::keepExactly() {
  rest();
  guides = {};
  sort({}, {head.lattice.offset});
}

void FrameFit::useLargeBricks() {
  rest();
  sort(limits_.traits.components, {head.lattice.offset, kLargeBrickSide});
}

CodeRequest FrameFit::requestFor(const Quantisation& quantisation, int component, double levels) const {
  const Range& range = head.grid.ranges[component];
  // Each whole number is the middle of a step.
  if (limits_.stepsAreWhole()) return {{.origin = range.low - 0.5}, range, 0.5};
  const double rounding = head.grid.header.type.roundingError(std::max(-range.low, range.high));
  const std::optional<double>& anchor = quantisation.anchors[component];
  // The true value is one that the type holds, so rounding at most doubles an error.
  CodeRequest request{quantisation.shapes[component], range, std::max(limits_.worst - rounding, limits_.worst / 2),
                      anchor && range.holds(*anchor) ? anchor : std::nullopt};
  request.shape.levels = static_cast<float>(levels);
  // Fog wants the edge of a step at its origin, and an anchor the middle of one. Only some levels give both, and
  // between those the error of faint values would jump about.
  const double toAnchor = request.anchor && limits_.traits.clearAir ? request.shape.stepsTo(*request.anchor) : 0;
  if (toAnchor > kFewestStepsToAlign)
    request.shape.levels = static_cast<float>(levels * (std::ceil(toAnchor - 0.5) + 0.5) / toAnchor);
  // A level set then keeps the sign of every voxel, and so its smallest drops.
  request.knotAtOrigin = limits_.traits.clearAir || limits_.traits.voxelLength || quantisation.plain;
  request.mostCorrection = quantisation.plain ? 0 : limits_.traits.voxelLength ? kCorrectionWithinStep : 0.5;
  if (flattensUndershoot_ && request.shape.origin <= *limits_.traits.clearAir)
    request.range.low = std::max(range.low, request.shape.valueAt(-0.5));
  return request;
}

void FrameFit::setExactSymbols(ChannelCode& code, int component) const {
  const GridHeader& header = head.grid.header;
  const Range& range = head.grid.ranges[component];
  // Fog and a level set run on into their inactive values. A velocity stops dead.
  code.alphabet.continuous = header.type.components == 1;
  for (const int which : {0, 1}) {
    const VoxelTag tag = head.exactTags[which];
    const double value = header.type.get(
        (tag == kBackgroundTag ? header.background : head.grid.palette[tag - kFirstPaletteTag].value).data(),
        component);
    const int within = stepOf(code.curve, value);
    code.alphabet.exactSymbols[which] = value >= range.high ? code.alphabet.symbols
                                        : value > range.low ? std::min(within, code.alphabet.symbols)
                                                            : -1;
  }
}

void FrameFit::quantise(int component, const CodeRequest& request) {
  ChannelCode& code = head.channels[component].code = makeCode(request);
  const CurveInverse inverse(code.curve);
  const ValueType type = head.grid.header.type;
  const size_t bytes = type.bytes();
  parallelFor(bricks_.size(), [&](size_t index) {
    Brick& brick = bricks_[index];
    ChannelPlaces& places = brick.places[component];
    std::vector<Cell>& cells = brick.symbols.cells[component];
    cells.resize(brick.symbols.layout.tags.size());
    places.resize(brick.symbols.layout.fittedCount());
    uint16_t* next = places.data();
    forFittedTags(brick.symbols.layout.tags, [&](size_t voxel) {
      const int32_t place =
          inverse(type.get(&brick.source[voxel / kBlockVoxels]->values[voxel % kBlockVoxels * bytes], component));
      cells[voxel] = cellOf(place >> kPlaceBits);
      *next++ = static_cast<uint16_t>(place);
    });
  });
  setExactSymbols(code, component);
  const std::array<Cell, kMaxTags> exact = cellsOfTags(head, component);
  parallelFor(bricks_.size(), [&](size_t index) {
    BrickSymbols& symbols = bricks_[index].symbols;
    Cell* cell = symbols.cells[component].data();
    for (const VoxelTag tag : symbols.layout.tags) {
      *cell = static_cast<Cell>(exact[tag] ^ ((exact[tag] ^ *cell) & -int{tag == kFittedTag}));
      ++cell;
    }
  });
}

GuideBricks FrameFit::guidesOf(size_t brick) const {
  GuideBricks found;
  for (int guide = 0; guide < kGuides; ++guide) {
    if (guides[guide] == nullptr) continue;
    const std::optional<size_t> same = guides[guide]->head.findBrick(head.bricks[brick].key);
    found[guide] = {&guides[guide]->head, same ? &guides[guide]->bricks_[*same].symbols : nullptr};
  }
  return found;
}

BrickPlanes FrameFit::planesOf(size_t brick, int component) const {
  return {head, bricks_[brick].symbols, component, guidesOf(brick), {}};
}

void FrameFit::reconstruct(int component, VoxelGrid& result) {
  BrickChannel& channel = head.channels[component];
  ChannelCode& code = channel.code;
  std::vector<std::vector<int16_t>> details(bricks_.size());
  BiasMeter biases(code.alphabet.symbols);
  std::mutex mutex;
  parallelFor(bricks_.size(), [&](size_t index) {
    const BrickSymbols& symbols = bricks_[index].symbols;
    const std::vector<uint16_t>& places = bricks_[index].places[component];
    if (code.rawBits > 0) {
      details[index].resize(places.size());
      std::ranges::transform(places, details[index].begin(), [&](uint16_t place) {
        return static_cast<int16_t>(place >> (kPlaceBits - code.rawBits));
      });
      return;
    }
    if (channel.networks && channel.networks->correction) {
      const BrickPlanes brick = planesOf(index, component);
      details[index] = correctionsOf(code, *channel.networks, brick.planes, brick.fittedCells());
    }
    BiasMeter own(code.alphabet.symbols);
    size_t next = 0;
    forFittedTags(symbols.layout.tags, [&](size_t voxel) {
      own.add(symbolOf(symbols.cells[component][voxel]), places[next],
              details[index].empty() ? 0 : details[index][next]);
      ++next;
    });
    const std::scoped_lock lock(mutex);
    biases += own;
  });
  biases.setBiases(code);
  const Dequantiser dequantiser(code);
  parallelFor(bricks_.size(), [&](size_t index) {
    const Brick& brick = bricks_[index];
    setFittedValues(head, dequantiser, brick.symbols, component, {}, details[index],
                    std::span(result.blocks).subspan(brick.firstBlock, brick.source.size()));
  });
}

double FrameFit::tryLevels(const Quantisation& quantisation, double levels) {
  if (!trial_) {
    trial_.reset(new Trial{{head.grid.header, std::vector<VoxelBlock>(source_->blocks.size()), head.grid.tiles},
                           {*source_, limits_.traits, limits_.measures()}});
    parallelFor(bricks_.size(), [&](size_t index) {
      const Brick& brick = bricks_[index];
      fillExactValues(head.grid, brick.symbols.layout, brick.literals,
                      std::span(trial_->result.blocks).subspan(brick.firstBlock, brick.source.size()));
    });
    parallelFor(held_.size(), [&](size_t index) { trial_->result.blocks[own_.size() + index] = *held_[index]; });
  }
  levels_ = levels;
  for (int component = 0; component < std::ssize(head.channels); ++component) {
    quantise(component, requestFor(quantisation, component, levels));
    reconstruct(component, trial_->result);
  }
  const GridError& error = trial_->error = trial_->meter.measure(trial_->result);
  return load_ = std::max(limits_.loadOf(error) / kSafety, error.worst > limits_.worst ? kLoadPastWorst : 0);
}

bool FrameFit::search(const Quantisation& quantisation, double firstLevels, double closeEnough) {
  if (limits_.stepsAreWhole()) return tryLevels(quantisation, 1) <= 1;
  double fewest = kFewestLevels, most = HUGE_VAL;
  for (int component = 0; component < std::ssize(head.channels); ++component) {
    const CodeRequest request = requestFor(quantisation, component, 1);
    const double spanned = request.shape.stepsTo(request.range.high) - request.shape.stepsTo(request.range.low);
    most = std::min({most, 0.9 / kFinestStep / spanned, kMaxLevelsOfAll});
    fewest = std::max(fewest, levelsForMaxError(request));
  }
  if (fewest > most) return false;
  const bool worstAlone = limits_.rmse == kNoLimit && !limits_.measures().look && !limits_.measures().typical;
  return RateSearch{fewest, most, closeEnough}
      .run(worstAlone ? fewest : firstLevels, [&](double levels) { return tryLevels(quantisation, levels); })
      .has_value();
}

void FrameFit::forFittedVoxels(size_t stride, const std::function<void(const Vec3i&, const char*)>& use) const {
  Random random(0);
  const size_t bytes = head.grid.header.type.bytes();
  size_t voxel = 0;
  for (const Brick& brick : bricks_) {
    // Strides of random length, so that they do not fall in step with the rows.
    for (; voxel < brick.symbols.layout.tags.size(); voxel += 1 + random.bits() % (2 * stride - 1)) {
      const VoxelBlock& block = *brick.source[voxel / kBlockVoxels];
      if (brick.symbols.layout.tags[voxel] == kFittedTag)
        use(block.low + voxelOffset(static_cast<int>(voxel % kBlockVoxels)),
            &block.values[voxel % kBlockVoxels * bytes]);
    }
    voxel -= brick.symbols.layout.tags.size();
  }
}

size_t FrameFit::addToSample(ChannelSample& sample, int component, size_t stride) const {
  const size_t count = (bricks_.size() + stride - 1) / stride;
  std::vector<std::optional<TrainingPlane>> planes(count);
  const bool topology = head.learnedTopology && component == 0;
  parallelFor(count, [&](size_t index) {
    const Brick& own = bricks_[index * stride];
    BrickPlanes brick = planesOf(index * stride, component);
    std::vector<uint32_t> fitted = brick.fittedCells(),
                          coded = topology ? brick.cellsWhereFitted(codedTagsOf(head, own.symbols.layout)) : fitted;
    planes[index] = {std::move(brick.planes), std::move(coded), std::move(fitted), own.places[component], topology};
  });
  size_t voxels = 0;
  for (size_t index = 0; index < count; ++index) {
    sample.planes.push_back(std::move(*planes[index]));
    voxels += bricks_[index * stride].symbols.layout.tags.size();
  }
  return voxels;
}

size_t FrameFit::layoutBytes(size_t stride) const {
  std::vector<size_t> sizes((bricks_.size() + stride - 1) / stride);
  parallelFor(sizes.size(), [&](size_t index) {
    sizes[index] = encodeBrickLayout(head, bricks_[index * stride].symbols.layout).size();
  });
  return std::reduce(sizes.begin(), sizes.end());
}

double FrameFit::fitLinearModels() {
  std::vector<GuidedBrick> bricks;
  for (size_t index = 0; index < bricks_.size(); ++index)
    bricks.push_back({&bricks_[index].symbols, guidesOf(index)[0]});
  double bytes = 0;
  for (int component = 0; component < std::ssize(head.channels); ++component) {
    FittedLinearModel fitted = fitLinearModel(head, bricks, component);
    head.channels[component].linear = std::make_shared<LinearModel>(std::move(fitted.model));
    bytes += fitted.bytes;
  }
  return bytes;
}

void FrameFit::rest() {
  if (trial_ && trial_->meter.takesEveryMeasure())
    measurement_ = {trial_->error, limits_.traits, digestOf(trial_->result)};
  trial_.reset();
}

std::string FrameFit::encode() const {
  std::vector<std::string> encoded(bricks_.size());
  std::vector<LinearEncoder> encoders;
  for (size_t component = 0; component < head.channels.size() && head.isLinear(); ++component)
    encoders.emplace_back(*head.channels[component].linear);
  parallelFor(bricks_.size(), [&](size_t index) {
    const Brick& brick = bricks_[index];
    encoded[index] = head.isLinear() ? encodeLinearBrick(head, brick.symbols, brick.literals, brick.places,
                                                         guidesOf(index)[0], encoders)
                                     : encodeBrick(head, brick.symbols, brick.literals, brick.places, guidesOf(index));
  });
  return encodeBrickGrid(head, encoded);
}

void FrameFit::finish() {
  rest();
  for (Brick& brick : bricks_) brick = {{std::move(brick.symbols.layout), {std::move(brick.symbols.cells[0])}}};
}

}  // namespace skewfield
