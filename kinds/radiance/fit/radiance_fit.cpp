#include "kinds/radiance/fit/radiance_fit.hpp"

#include <numbers>

#include "core/field/initialise.hpp"
#include "core/train/session.hpp"
#include "kinds/radiance/fit/radiance_levels.hpp"
#include "kinds/radiance/fit/radiance_tuning.hpp"
#include "kinds/radiance/model/radiance_file.hpp"

namespace skewfield {
namespace {

using namespace radiance_tuning;

/// Training takes long, jittered steps, since more rays teach more than more samples along each.
float marchFor(const RadianceModel& model, bool finest) {
  return static_cast<float>((finest ? kFinalStride : kEarlyStride) / model.resolution());
}

class RadianceFit {
 public:
  RadianceFit(RadianceProgress& progress, std::span<const Photo> photos, const Backend& backend,
              const RadianceGoal& goal)
      : progress_(progress),
        model_(progress.model),
        backend_(backend),
        goal_(goal),
        sampler_(photos, model_.frame, model_.peak, goal.seed),
        refiner_(photos, progress.photos, sampler_, model_.frame.scale() / progress.finestResolution),
        added_(levelsToAdd(progress.finestResolution)),
        doneBefore_(progress.done),
        hitsBefore_(progress.hits),
        loss_(model_.frame.unbounded ? kCaptureLoss : kObjectLoss),
        opaque_(std::ranges::all_of(photos, &Photo::opaque)) {
    if (model_.frame.unbounded)
      loss_.nearDistance =
          static_cast<float>(kNearShare * model_.orbit.distance / (largest(model_.frame.bounds.size()) / 2));
    occupy(model_.medium.occupancy, model_.medium.step);
    restart();
  }

  void run(const Monitor& monitor) {
    double saved = 0;
    while (!monitor.stopped() && (progress_.done = share()) < 1) {
      if (progress_.done >= stageEnd() && stageSteps_ >= kMinStageSteps) nextStage();
      step();
      // Occupancy is updated once most marked cells have had a chance of a hit.
      if (epochHits_ >= marked_ * 7 / 10 && epochSteps_ >= kMinEpochSteps) nextEpoch();
      if (watch_.seconds() > saved + kCheckpointSeconds && progress_.done < kFreezeFrom) {
        goal_.checkpoint(downloaded());
        saved = watch_.seconds();
      }
      monitor.progress("training", progress_.done);
    }
    downloaded();
    if (progress_.done < 1) goal_.checkpoint(progress_);
    finish();
  }

 private:
  double share() const {
    return std::max(goal_.steps > 0 ? static_cast<double>(progress_.steps) / static_cast<double>(goal_.steps) : 0,
                    goal_.seconds > 0 ? std::lerp(doneBefore_, 1, watch_.seconds() / goal_.seconds) : 0);
  }

  /// Each level comes when the fit is some times as old as it was at the one before.
  double stageEnd() const {
    const int left = added_ - 1 - progress_.stage;
    if (progress_.done > kLastStageBy) return 1;
    if (left >= 0) return kLastLevelAt * std::pow(kStageRatio, left);
    return left == -1 ? kRegrowAt : 1;
  }

  /// Longer still while rays cross so much fog that few of them could be afforded.
  float march() const {
    const float least = marchFor(model_, progress_.stage >= added_);
    return std::clamp(model_.medium.step * static_cast<float>(samplesPerRay_ / kAffordableSamplesPerRay), least,
                      kMaxStretch * least);
  }

  const RadianceProgress& downloaded() {
    rays_->trainer().downloadParameters(model_.field.parameters());
    return progress_;
  }

  void restart() {
    if (rays_) carried_ |= rays_->downloadMarks();
    rays_.reset();
    rays_ = backend_.rayTrainer(model_.field, kLargestBatch);
    updates_.resize(model_.field.groups().size());
    stageSteps_ = 0;
    rays_->enter(model_.medium);
  }

  /// The horizon is kept whole, or a view that no photo shares would show holes. Photos with alpha must see through it.
  void occupy(Occupancy cells, float step) {
    if (model_.frame.unbounded) cells.setWalls(opaque_);
    model_.medium = {model_.frame.shell(), step, std::move(cells)};
  }

  /// Of the whole fit, at the rate so far.
  double expectedHits() const {
    return static_cast<double>(progress_.hits - hitsBefore_) / (progress_.done - doneBefore_);
  }

  /// Space stays occupied while light has lately ended in it or beside it.
  void nextEpoch() {
    Occupancy latest = rays_->downloadMarks();
    latest |= carried_;
    marks_ |= latest;
    marked_ = marks_.count();
    Occupancy next = marked_ > 0 ? marks_.dilated() : model_.medium.occupancy;
    marks_ = std::move(latest);
    // Finer cells waste fewer samples, but only if there are rays enough to visit them all many times.
    if (next.side < std::min<double>(kOccupancyShare * model_.resolution(), Occupancy::kMaxSide) &&
        kHitsPerCell * static_cast<double>(marked_) < expectedHits()) {
      next = next.divided();
      marks_ = Occupancy(next.side);
      marked_ *= kMarkedChildren;
    }
    carried_ = Occupancy(next.side);
    occupy(std::move(next), march());
    rays_->enter(model_.medium);
    epochHits_ = epochSteps_ = 0;
    steerSize();
  }

  void nextStage() {
    const double most =
        std::min(expectedHits() / kHitsPerVertex, static_cast<double>(goal_.maxBytes) * kVerticesPerByte);
    const bool finer = progress_.stage++ < added_;
    downloaded();
    model_.field = reallocateVertices(model_.field, sampler_.hits(), static_cast<size_t>(most), finer);
    model_.medium.step = march();
    restart();
  }

  /// Raises the rate penalty while the file would be too large.
  void steerSize() {
    const double elapsed = progress_.done - std::exchange(steered_, progress_.done);
    const double load = estimatedBytes(downloaded().model.field) / (kSizeAim * static_cast<double>(goal_.maxBytes));
    const double change =
        std::clamp(std::pow(load, std::min(2.0, kSteeringsPerFit * elapsed)), kMinSteering, kMaxSteering);
    progress_.penalty = std::max(1.0F, progress_.penalty * static_cast<float>(change));
  }

  void schedule() {
    const double done = progress_.done, cosine = 0.5 + 0.5 * std::cos(std::numbers::pi * done);
    const double rateScale =
        std::min(1.0, static_cast<double>(stageSteps_ + 1) / kWarmUpSteps) * std::lerp(kFinalRateScale, 1.0, cosine);
    const double frozen = (done - kFreezeFrom) / (1 - kFreezeFrom);
    for (size_t group = 0; group < updates_.size(); ++group) {
      updates_[group] = {.learningRate = static_cast<float>(rateScale * (group == 0 ? kNetworkRate : kTableRate)),
                         .step = radianceStep(group),
                         .penalty = group == 0 ? 0 : kMinPenalty * progress_.penalty,
                         .frozenShare = frozen > 0 ? frozenShare(group, updates_.size(), frozen) : 0};
    }
  }

  void step() {
    // Updating every parameter is a fixed cost of a step, so a larger field takes a larger batch.
    const double wanted = std::clamp(static_cast<double>(model_.field.parameters().size()) / kParametersPerSample,
                                     kMinBatchSamples, 2.0 * kLargestBatch);
    rayCount_ = std::clamp<size_t>(static_cast<size_t>(wanted / samplesPerRay_), kMinRays, kMaxRays);
    if (model_.frame.unbounded) {
      const float shaped = std::min(1.0F, static_cast<float>(progress_.done) / kShapedAt);
      loss_.floaters = std::lerp(kFirstFloaterPenalty, kLastFloaterPenalty, shaped);
      loss_.distortion = shaped * kCaptureLoss.distortion;
    }
    sampler_.draw(rayCount_, progress_.steps);
    results_.resize(rayCount_);
    const size_t learned = rays_->forwardBackward({sampler_.rays(), sampler_.targets(), loss_}, results_);
    schedule();
    rays_->trainer().update(updates_);

    size_t samples = 0;
    double opacity = 0;
    for (const RayResult& result : results_) {
      samples += result.samples;
      opacity += result.alpha;
    }
    // Beside solid surfaces faint density is noise, but smoke is made of it.
    const double meanWeight = opacity / static_cast<double>(samples + 1);
    const double faintest =
        kMarkFactor * meanWeight * std::max(meanWeight, model_.frame.unbounded ? kCaptureMeanFloor : 0);
    loss_.markDensity = static_cast<float>(std::min(kMarkCap, faintest) / model_.medium.step);
    const size_t hits = sampler_.learn(results_);
    refiner_.learn(results_, model_, progress_.done, progress_.steps);
    samplesPerRay_ = std::lerp(samplesPerRay_, static_cast<double>(samples + 1) / static_cast<double>(rayCount_), 0.5);
    const double load = static_cast<double>(learned + 1) / (kLearningShare * static_cast<double>(samples + 1));
    loss_.gradientScale =
        std::clamp(loss_.gradientScale * static_cast<float>(std::clamp(load, kMinSteering, kMaxSteering)),
                   kMinGradientScale, 1.0F);
    progress_.samples += samples;
    progress_.hits += hits;

    epochHits_ += std::max(hits, samples / kSamplesPerMark);
    ++progress_.steps, ++stageSteps_, ++epochSteps_;
  }

  void finish() {
    rays_.reset();
    for (size_t group = 0; group < model_.field.groups().size(); ++group)
      model_.field.quantise(group, radianceStep(group));
    model_.field = withoutZeros(model_.field);
    // Pictures take shorter steps than training did, which keeps edges from showing stairs.
    model_.medium.step = std::min(model_.medium.step, 2 * marchFor(model_, true)) / 2;
    const bool surelyFits =
        kEstimateMargin * estimatedBytes(model_.field) + kBytesPerMark * static_cast<double>(marked_) + kFixedBytes <
        static_cast<double>(goal_.maxBytes);
    for (int round = 0; round < kPruningRounds && !surelyFits; ++round) {
      const double load = static_cast<double>(writeContainer({kRadianceChunk.with(encodeRadiance(model_))}).size()) /
                          static_cast<double>(goal_.maxBytes);
      if (load <= 1) break;
      model_.field = pruned(std::move(model_.field), std::min(kMaxPruned, kPrunedPerExcess * (1 - 1 / load) +
                                                                              kExtraPruned * (1 + round * round)));
    }
  }

  RadianceProgress& progress_;
  RadianceModel& model_;
  const Backend& backend_;
  const RadianceGoal& goal_;
  Stopwatch watch_;
  RaySampler sampler_;
  CaptureRefiner refiner_;
  int added_;
  double doneBefore_, steered_ = doneBefore_;
  uint64_t hitsBefore_;
  RayLoss loss_;
  bool opaque_;
  std::unique_ptr<RayTrainer> rays_;
  std::vector<RayResult> results_;
  std::vector<GroupUpdate> updates_;
  Occupancy marks_{model_.medium.occupancy.side},
      carried_ = marks_;  ///< of the last epoch; of this one's earlier stages
  size_t marked_ = model_.medium.occupancy.count() / 3, epochHits_ = 0, rayCount_ = 0;
  long stageSteps_ = 0, epochSteps_ = 0;
  double samplesPerRay_ = 64;
};

}  // namespace

RadianceProgress startRadiance(std::span<const Photo> photos, const Survey& survey, Lattice lattice, uint64_t seed) {
  const double finest = std::clamp(kCellsPerPixel * survey.resolution, kMinResolution, kMaxResolution);
  RadianceModel model{survey.frame,
                      survey.orbit,
                      std::ranges::max_element(photos, {}, &Photo::peak)->peak,
                      {survey.frame.shell(), 1, survey.occupancy},
                      initialRadianceField(lattice, finest, seed)};
  model.medium.step = marchFor(model, levelsToAdd(finest) == 0);
  return {.model = std::move(model), .finestResolution = finest, .penalty = 1};
}

void fitRadiance(RadianceProgress& progress, std::span<const Photo> photos, const Backend& backend,
                 const RadianceGoal& goal, const Monitor& monitor) {
  progress.photos.resize(photos.size());
  RadianceFit(progress, photos, backend, goal).run(monitor);
}

}  // namespace skewfield
