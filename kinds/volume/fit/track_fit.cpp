#include "kinds/volume/fit/track_fit.hpp"

#include <map>
#include <numeric>
#include <set>

#include "codec/field/field_codec.hpp"
#include "kinds/volume/fit/base_field.hpp"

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
/// A field is tried where values take under this many bits each.
constexpr double kMaxBitsForAField = 0.5;
/// They must also take more bytes in all than a field's fixed costs.
constexpr double kMinBytesForAField = 600;
/// The share of a track's budget and progress that its networks get.
constexpr double kPlainShare = 0.45;
/// A field has from there until this share, and the networks over that field have the rest.
constexpr double kFieldUntil = 0.85;
/// Of what the networks get, this share is for the one that corrects values.
constexpr double kCorrectionShare = 0.3;

size_t totalOf(const std::vector<std::string>& payloads) {
  return std::transform_reduce(payloads.begin(), payloads.end(), size_t{0}, std::plus<>(),
                               [](const std::string& payload) { return payload.size(); });
}

/// For going back after an attempt that did not pay.
class SavedFrames {
 public:
  explicit SavedFrames(const Track& track) : track_(track) {
    for (const FrameFit* frame : track.frames) frames_.push_back(*frame);
  }

  void restore() const {
    for (size_t index = 0; index < frames_.size(); ++index) *track_.frames[index] = frames_[index];
  }

 private:
  const Track& track_;
  std::vector<FrameFit> frames_;
};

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

  /// Over the frames' fields, if they have any.
  std::vector<std::string> run(const Tuner& tuner) {
    start();
    if (suitsLargeBricks(tuner)) {
      for (FrameFit* frame : coded()) frame->useLargeBricks();
      start();
    }
    return pass(tuner);
  }

  /// The frames that are not kept exactly.
  std::vector<FrameFit*> coded() const {
    std::vector<FrameFit*> frames = track_.frames;
    std::erase_if(frames, [](const FrameFit* frame) { return frame->head.channels.empty(); });
    return frames;
  }
  /// Of each component, over the extent of the curve.
  const std::vector<double>& errors() const { return errors_; }

  bool mayGainFromAField() const {
    return valueBytes_ >= kMinBytesForAField * components_ && bitsPerValue() < kMaxBitsForAField &&
           !coded()[0]->limits().stepsAreWhole() && suitsAField(coded());
  }

 private:
  void start() {
    for (int component = 0; component < components_; ++component)
      setNetworks(component, {defaultNetwork(shapeOf(NetworkRole::Symbols, component)),
                              defaultNetwork(shapeOf(NetworkRole::Correction, component))});
    quantise(kRoughLoad);
  }

  bool suitsLargeBricks(const Tuner& tuner) {
    double bricks = 0, bytes = 0;
    for (const FrameFit* frame : coded()) {
      if (frame->guides[0] != nullptr || frame->head.hasField() || frame->blockVoxels() > kMaxVoxelsForLargeBricks)
        return false;
      bricks += static_cast<double>(frame->head.bricks.size());
    }
    if (stride_ > 1 || bricks <= static_cast<double>(coded().size())) return false;
    forComponents(tuner, [&](int component, const ChannelSample& sample, const Tuner& /*own*/) {
      bytes += sample.bytes(networks_.at(component).symbols, false);
    });
    return bytes < kMinBytesPerBrick * bricks;
  }

  double bitsPerValue() const {
    double values = 0;
    for (const FrameFit* frame : coded()) values += static_cast<double>(frame->fittedVoxels()) * components_;
    return 8 * valueBytes_ / values;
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
    valueBytes_ = 0;
    errors_.clear();
    forComponents(tuner.part(kCorrectionShare, 1), [&](int component, const ChannelSample& sample, const Tuner& own) {
      const ChannelNetworks networks{chooseSymbolNetwork(shapeOf(NetworkRole::Symbols, component), sample, own),
                                     networks_.at(component).correction};
      setNetworks(component, networks);
      const double values = sample.bytes(networks.symbols, false);
      if (component == 0) chooseTopology((sample.bytes(networks.symbols) - values) * sample.share);
      valueBytes_ += values;
      errors_.push_back(std::sqrt(estimateError(networks.correction ? &*networks.correction : nullptr, sample.planes)) /
                        coded()[coded().size() / 2]->levels());
    });
    return encode();
  }

  NetworkShape shapeOf(NetworkRole role, int component) const {
    const bool guided = std::ranges::any_of(
        track_.frames, [](const FrameFit* frame) { return frame->guides[0] != nullptr || frame->head.hasField(); });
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
    const BrickHead* fieldOwner = nullptr;
    size_t fieldPlace = 0;
    for (size_t index = 0; index < track_.frames.size(); ++index) {
      FrameFit& frame = *track_.frames[index];
      frame.rest();
      if (!frame.head.channels.empty()) {
        const size_t place = track_.places[index];
        if (fieldOwner == nullptr || fieldOwner->channels[0].field != frame.head.channels[0].field)
          std::tie(fieldOwner, fieldPlace) = std::pair(&frame.head, place);
        frame.head.links.previous = frame.guides[1] != nullptr ? place - *before : 0;
        frame.head.links.networks = place - first.value_or(place);
        frame.head.links.fields = frame.head.hasField() ? place - fieldPlace : 0;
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
  bool steady_ = track_.frames.size() > 1 && voxelsPerFrame(track_.frames) < kMaxSteadyMotion;
  std::map<int, ChannelNetworks> networks_;
  double valueBytes_ = 0;
  std::vector<double> errors_;
};

/// One field for a temporal track, and otherwise one for each frame.
bool addFields(const Track& track, const TrackFit& fit, const Quantisation& quantisation, const Tuner& tuner) {
  const std::vector<FrameFit*> frames = fit.coded();
  if (track.temporal) return addBaseFields(frames, quantisation, fit.errors(), tuner);
  const auto count = static_cast<double>(frames.size());
  for (size_t index = 0; index < frames.size(); ++index) {
    if (!addBaseFields({&frames[index], 1}, quantisation, fit.errors(),
                       tuner.part(static_cast<double>(index) / count, static_cast<double>(index + 1) / count)))
      return false;
  }
  return true;
}

size_t fieldBytes(const std::vector<FrameFit*>& frames) {
  std::set<const IntegerField*> fields;
  size_t bytes = 0;
  for (const FrameFit* frame : frames) {
    for (const BrickChannel& channel : frame->head.channels)
      bytes += fields.insert(channel.field.get()).second ? encodeField(channel.field->field()).size() : 0;
  }
  return bytes;
}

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
  TrackFit fit(track, *curve);
  std::vector<std::string> plain = fit.run(tuner.part(0, kPlainShare));
  curve->levels = track.frames[0]->levels() > 0 ? track.frames[0]->levels() : curve->levels;
  if (!tuner.trains || tuner.monitor.stopped() || fit.coded().empty() || !fit.mayGainFromAField()) return plain;

  const SavedFrames saved(track);
  if (addFields(track, fit, curve->quantisation, tuner.part(kPlainShare, kFieldUntil)) &&
      fieldBytes(fit.coded()) < totalOf(plain)) {
    std::vector<std::string> overFields = fit.run(tuner.part(kFieldUntil, 1));
    if (totalOf(overFields) < totalOf(plain)) return overFields;
  }
  saved.restore();
  return plain;
}

}  // namespace skewfield
