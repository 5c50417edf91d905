#include "kinds/volume/fit/track_fit.hpp"

#include <map>

#include "kinds/volume/fit/grid_motion.hpp"

namespace skewfield {
namespace {

/// Networks train on bricks with about this many voxels in all.
constexpr size_t kMaxSampleVoxels = 8'000'000;
/// A frame with more voxels than this takes the narrow networks, which decode faster.
constexpr size_t kMaxWideVoxels = 16'000'000;
/// The load that ends a first search, whose result is only trained on.
constexpr double kRoughLoad = 0.7;
/// The load that ends the last search.
constexpr double kFinalLoad = 0.985;
/// The same for a large frame, whose every round is slow.
constexpr double kLargeFinalLoad = 0.95;
/// A frame keeps the levels of the one before if its load is at least this. Still voxels then keep their values, which
/// costs nothing to code and cannot flicker.
constexpr double kSteadyLoad = 0.8;
/// If it must change them, this load is enough.
constexpr double kLoadAfterAChange = 0.9;
/// That is worth the bytes that it wastes only if values move less than this many voxels in a frame.
constexpr double kMaxSteadyMotion = 0.5;
/// Where values take fewer bytes than this in a brick, its entry in the index and its fresh start are a large share, so
/// a grid that is not large takes large bricks.
constexpr double kMinBytesPerBrick = 200;
constexpr size_t kMaxVoxelsForLargeBricks = 4'000'000;
/// This share of a track's budget is for the network that corrects values.
constexpr double kCorrectionShare = 0.3;

bool isSteady(const Track& track) {
  std::vector<const VoxelGrid*> grids;
  for (const FrameFit* frame : track.frames) grids.push_back(&frame->source());
  return grids.size() > 1 &&
         voxelsPerFrame(grids, track.frames.back()->limits().traits.components[0].ordinary.span()) < kMaxSteadyMotion;
}

class TrackFit {
 public:
  TrackFit(const Track& track, const CurveChoice& curve)
      : track_(track), curve_(curve), components_(static_cast<int>(track.frames[0]->head.channels.size())) {
    size_t voxels = 0, most = 0;
    for (const FrameFit* frame : track.frames) {
      voxels += frame->blockVoxels();
      most = std::max(most, frame->blockVoxels());
    }
    // Odd, so that it does not fall in step with the rows of bricks.
    stride_ = (voxels / kMaxSampleVoxels) | 1;
    family_ = most > kMaxWideVoxels ? NetworkFamily::VoxelsNarrow : NetworkFamily::Voxels;
  }

  std::vector<std::string> run(const Tuner& tuner) {
    start();
    if (suitsLargeBricks(tuner)) {
      for (FrameFit* frame : coded()) frame->useLargeBricks();
      start();
    }
    return pass(tuner);
  }

 private:
  /// The frames that are not kept exactly.
  std::vector<FrameFit*> coded() const {
    std::vector<FrameFit*> frames = track_.frames;
    std::erase_if(frames, [](const FrameFit* frame) { return frame->head.channels.empty(); });
    return frames;
  }

  void start() {
    for (int component = 0; component < components_; ++component)
      setNetworks(component, {defaultNetwork(shapeOf(NetworkRole::Symbols, component)),
                              defaultNetwork(shapeOf(NetworkRole::Correction, component))});
    quantise(kRoughLoad);
  }

  bool suitsLargeBricks(const Tuner& tuner) {
    double bricks = 0, bytes = 0;
    for (const FrameFit* frame : coded()) {
      if (frame->guides[0] != nullptr || frame->blockVoxels() > kMaxVoxelsForLargeBricks) return false;
      bricks += static_cast<double>(frame->head.bricks.size());
    }
    if (stride_ > 1 || bricks <= static_cast<double>(coded().size())) return false;
    forComponents(tuner, [&](int component, const ChannelSample& sample, const Tuner& /*own*/) {
      bytes += sample.bytes(networks_.at(component).symbols, false);
    });
    return bytes < kMinBytesPerBrick * bricks;
  }

  /// Trains the networks on the symbols as they stand, and settles the levels between the two.
  std::vector<std::string> pass(const Tuner& tuner) {
    setLearnedTopology(true);
    forComponents(tuner.part(0, kCorrectionShare), [&](int component, const ChannelSample& sample, const Tuner& own) {
      ChannelNetworks networks = networks_.at(component);
      const ChannelCode& code = coded().front()->head.channels[component].code;
      networks.correction = code.maxCorrection == 0
                                ? std::nullopt
                                : chooseCorrectionNetwork(shapeOf(NetworkRole::Correction, component), sample,
                                                          sample.bytes(networks.symbols, false), own);
      setNetworks(component, std::move(networks));
    });
    quantise(family_ == NetworkFamily::VoxelsNarrow ? kLargeFinalLoad : kFinalLoad);
    forComponents(tuner.part(kCorrectionShare, 1), [&](int component, const ChannelSample& sample, const Tuner& own) {
      const ChannelNetworks networks{chooseSymbolNetwork(shapeOf(NetworkRole::Symbols, component), sample, own),
                                     networks_.at(component).correction};
      setNetworks(component, networks);
      if (component == 0)
        chooseTopology((sample.bytes(networks.symbols) - sample.bytes(networks.symbols, false)) * sample.share);
    });
    return encode();
  }

  NetworkShape shapeOf(NetworkRole role, int component) const {
    const bool guided =
        std::ranges::any_of(track_.frames, [](const FrameFit* frame) { return frame->guides[0] != nullptr; });
    return {role, family_, {guided || component > 0, track_.temporal && track_.frames.size() > 1}};
  }

  void setNetworks(int component, ChannelNetworks networks) {
    const auto shared = std::make_shared<const ChannelNetworks>(networks);
    for (FrameFit* frame : coded()) frame->head.channels[component].networks = shared;
    networks_.insert_or_assign(component, std::move(networks));
  }

  void setLearnedTopology(bool learned) {
    for (FrameFit* frame : coded()) frame->head.learnedTopology = learned;
  }

  /// The layout's coder learns as it goes, so it can win on a plain outline or a small grid.
  void chooseTopology(double learnedBytes) {
    const auto layoutBytes = [&](bool learned) {
      setLearnedTopology(learned);
      double bytes = 0;
      for (const FrameFit* frame : coded()) bytes += static_cast<double>(frame->layoutBytes(stride_));
      return bytes;
    };
    setLearnedTopology(learnedBytes + layoutBytes(true) < layoutBytes(false));
  }

  void quantise(double closeEnough) {
    const FrameFit* before = nullptr;
    for (FrameFit* frame : coded()) {
      frame->guides[1] = track_.temporal ? before : nullptr;
      const bool follows = frame->guides[1] != nullptr, steady = track_.temporal && steady_;
      const double load = follows && steady ? frame->tryLevels(curve_.quantisation, before->levels()) : 0;
      const double first = frame->levels() > 0 ? frame->levels() : before != nullptr ? before->levels() : curve_.levels;
      const bool kept = load >= kSteadyLoad && load <= 1;
      if (!kept &&
          !frame->search(curve_.quantisation, first, steady ? std::min(closeEnough, kLoadAfterAChange) : closeEnough))
        frame->keepExactly();
      if (!frame->head.channels.empty()) before = frame;
      if (track_.frames.size() > 1) frame->rest();
    }
  }

  template <typename Use>
  void forComponents(const Tuner& tuner, Use use) {
    for (int component = 0; component < components_ && !coded().empty(); ++component) {
      ChannelSample sample;
      size_t sampled = 0, all = 0;
      for (const FrameFit* frame : coded()) {
        sampled += frame->addToSample(sample, component, stride_);
        all += frame->blockVoxels();
      }
      sample.share = static_cast<double>(sampled) / static_cast<double>(all);
      use(component, sample, tuner.part(1.0 * component / components_, (component + 1.0) / components_));
    }
  }

  std::vector<std::string> encode() {
    std::vector<std::string> payloads;
    std::optional<size_t> first, before;
    for (size_t index = 0; index < track_.frames.size(); ++index) {
      FrameFit& frame = *track_.frames[index];
      frame.rest();
      if (!frame.head.channels.empty()) {
        const size_t place = track_.places[index];
        frame.head.links.previous = frame.guides[1] != nullptr ? place - *before : 0;
        frame.head.links.networks = place - first.value_or(place);
        first = first.value_or(place);
        before = place;
      }
      payloads.push_back(frame.encode());
    }
    return payloads;
  }

  const Track& track_;
  CurveChoice curve_;
  int components_;
  size_t stride_;
  NetworkFamily family_;
  bool steady_ = isSteady(track_);
  std::map<int, ChannelNetworks> networks_;
};

}  // namespace

std::vector<std::string> fitTrack(const Track& track, std::optional<CurveChoice>& curve, const Tuner& tuner) {
  if (!curve) {
    std::array<Range, 3> ranges;
    for (const FrameFit* frame : track.frames) {
      for (size_t component = 0; component < frame->head.grid.ranges.size(); ++component)
        ranges[component].include(frame->head.grid.ranges[component]);
    }
    curve = chooseCurve(*track.frames[track.frames.size() / 2], ranges, {}, tuner.monitor);
  }
  std::vector<std::string> payloads = TrackFit(track, *curve).run(tuner);
  curve->levels = track.frames[0]->levels() > 0 ? track.frames[0]->levels() : curve->levels;
  return payloads;
}

}  // namespace skewfield
