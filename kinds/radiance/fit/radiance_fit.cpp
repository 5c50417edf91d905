#include "kinds/radiance/fit/radiance_fit.hpp"

#include <numbers>

#include "core/field/initialise.hpp"
#include "core/view/plane_sweep.hpp"
#include "kinds/radiance/fit/dense_cells.hpp"
#include "kinds/radiance/fit/radiance_levels.hpp"
#include "kinds/radiance/fit/radiance_tuning.hpp"
#include "kinds/radiance/fit/seen_directions.hpp"
#include "kinds/radiance/model/radiance_file.hpp"
#include "train/session.hpp"

namespace skewfield {
namespace {

using namespace radiance_tuning;

/// Training takes long, jittered steps, since more rays teach more than more samples along each.
float marchFor(const RadianceModel& model, bool finest) {
  return static_cast<float>((finest ? kFinalStride : kEarlyStride) / model.resolution());
}

/// Pictures take shorter steps than training does, which keeps edges from showing stairs.
RadianceModel forPictures(RadianceModel model) {
  model.medium.step = std::min(model.medium.step, 2 * marchFor(model, true)) / 2;
  return model;
}

const Regime& regimeOf(const SceneFrame& frame, std::span<const Photo> photos) {
  return !frame.unbounded ? kSubjectAlone : isSparse(photos) ? kSparseCapture : kCapture;
}

class RadianceFit {
 public:
  RadianceFit(RadianceProgress& progress, std::span<const Photo> photos, const Backend& backend,
              const FitSettings& settings)
      : progress_(progress),
        model_(progress.model),
        shader_(model_.shader.value()),
        backend_(backend),
        budget_(settings.budget),
        seed_(settings.seed),
        photos_(photos, model_.frame.bounds, model_.frame.unbounded),
        source_(backend.raySource(photos_)),
        refiner_(photos, progress.photos, model_, *source_, model_.frame.scale() / progress.finestResolution),
        regime_(regimeOf(model_.frame, photos)),
        added_(levelsToAdd(model_.field, progress.finestResolution)),
        doneBefore_(progress.done),
        hitsBefore_(progress.hits),
        loss_(regime_.loss),
        opaque_(std::ranges::all_of(photos, &Photo::opaque)),
        shaderRateShare_(std::min(1.0F, static_cast<float>(photos.size()) / kPhotosForFullShaderRate)) {
    loss_.depthPlay = depthErrorOf(photos);
    if (model_.frame.unbounded)
      loss_.nearDistance =
          static_cast<float>(kNearShare * model_.orbit.distance / (largest(model_.frame.bounds.size()) / 2));
    occupy(model_.medium.occupancy, model_.medium.step);
    restart();
  }

  std::string run(const Trial& trial, const SaveProgress& save, const Monitor& monitor) {
    double saved = 0;
    bool onTrial = !trial.photos.empty() && progress_.done < kTrialEndsAt;
    if (onTrial) refiner_.holdOut(trial.photos);
    while (!monitor.stopped() && (progress_.done = share()) < 1) {
      if (progress_.done >= stageEnd() && stageSteps_ >= kMinStageSteps) nextStage();
      if (onTrial && progress_.done >= kTrialEndsAt) {
        onTrial = false;
        trial.score(forPictures(downloaded().model));
        refiner_.holdOut({});
      }
      trainBatch();
      // Occupancy is updated once most marked cells have had a chance of a hit.
      if (epochHits_ >= marked_ * 7 / 10 && epochSteps_ >= kMinEpochSteps) nextEpoch();
      if (progress_.done > steered_ + kSteeringInterval) steerSize();
      if (watch_.seconds() > saved + kCheckpointSeconds && progress_.done < kFreezeFrom) {
        save(downloaded());
        saved = watch_.seconds();
      }
      monitor.progress("training", progress_.done);
    }
    downloaded();
    if (progress_.done < 1) save(progress_);
    return finish();
  }

 private:
  double share() const {
    return std::max(budget_.steps > 0 ? steps_ / static_cast<double>(budget_.steps) : 0,
                    budget_.seconds > 0 ? std::lerp(doneBefore_, 1, watch_.seconds() / budget_.seconds) : 0);
  }

  /// Each level comes when the fit is some times as old as it was at the one before.
  double stageEnd() const {
    const int left = added_ - 1 - progress_.stage;
    if (progress_.done > kLastStageBy) return 1;
    if (left >= 0) return regime_.lastLevelAt * std::pow(regime_.stageRatio, left);
    return left == -1 ? kRegrowAt : 1;
  }

  /// Longer still while rays cross so much fog that few of them could be afforded.
  float march() const {
    const float least = marchFor(model_, progress_.stage >= added_);
    return std::clamp(model_.medium.step * static_cast<float>(samplesPerRay_ / kAffordableSamplesPerRay), least,
                      kMaxStretch * least);
  }

  const RadianceProgress& downloaded() {
    rays_->downloadParameters(model_.field.parameters(), shader_.network.parameters());
    return progress_;
  }

  void restart() {
    if (rays_) carried_ |= rays_->downloadMarks();
    rays_.reset();
    rays_ = backend_.rayTrainer(model_.field, shader_, kLargestBatch);
    updates_.resize(model_.field.groups().size());
    stageSteps_ = 0;
    stageBatches_ = 0;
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
    if (!regime_.prunes) next = model_.medium.occupancy;
    // Finer cells waste fewer samples, but only if there are rays enough to visit them all many times.
    if (regime_.prunes && next.side < std::min<double>(kOccupancyShare * model_.resolution(), Occupancy::kMaxSide) &&
        kHitsPerCell * static_cast<double>(marked_) < expectedHits()) {
      next = next.divided();
      marks_ = Occupancy(next.side);
      marked_ *= kMarkedChildren;
    }
    carried_ = Occupancy(next.side);
    // Most cells beside a surface are empty. Their corners tell which, unless a surface could pass between them.
    if (regime_.prunes && marked_ > 0 && next.side >= kTrimmedShare * model_.resolution())
      next = denseCells(next, *backend_.evaluator(downloaded().model.field), loss_.markDensity) |= marks_;
    occupy(std::move(next), march());
    rays_->enter(model_.medium);
    epochHits_ = 0;
    epochSteps_ = 0;
  }

  void nextStage() {
    const double most =
        std::min(expectedHits() / kHitsPerVertex, static_cast<double>(budget_.maxBytes) * kVerticesPerByte);
    const bool finer = progress_.stage++ < added_;
    downloaded();
    model_.field = reallocateVertices(model_.field, source_->downloadHits(), static_cast<size_t>(most), finer);
    model_.medium.step = march();
    restart();
  }

  /// Raises the rate penalty while the file would be too large.
  void steerSize() {
    const double elapsed = progress_.done - std::exchange(steered_, progress_.done);
    const double bytes = estimatedBytes(downloaded().model.field) + kBytesPerMark * static_cast<double>(marked_);
    const double load = bytes / (kSizeAim * static_cast<double>(budget_.maxBytes));
    const double change = std::clamp(std::pow(load, kSteeringsPerFit * std::min(elapsed, 2 * kSteeringInterval)),
                                     kMinSteering, kMaxSteering);
    progress_.penalty = std::max(1.0F, progress_.penalty * static_cast<float>(change));
  }

  void schedule(double batch) {
    const double done = progress_.done, cosine = 0.5 + 0.5 * std::cos(std::numbers::pi * done);
    const double rateScale = std::min(1.0, static_cast<double>(stageBatches_ + 1) / kWarmUpBatches) *
                             std::lerp(kFinalRateScale, 1.0, cosine);
    const double frozen = (done - kFreezeFrom) / (1 - kFreezeFrom);
    for (size_t group = 0; group < updates_.size(); ++group) {
      // A batch touches little of a large table, so updating it less often loses nothing.
      const auto every = static_cast<size_t>(1 + static_cast<double>(model_.field.groups()[group].count) /
                                                     (kUpdatesPerSample * batch));
      updates_[group] = {.learningRate = static_cast<float>(rateScale * (group == 0 ? kNetworkRate : kTableRate)),
                         .step = radianceStep(group),
                         .penalty = group == 0 ? 0 : kMinPenalty * progress_.penalty,
                         .frozenShare = frozen > 0 ? frozenShare(group, updates_.size(), frozen) : 0,
                         .waits = (stageBatches_ + 1 + group) % every != 0};
    }
  }

  /// A step is a fixed amount of work, which grows with the field. Small batches learn most from it, so it is cut into
  /// as many as still fill the device. A device that needs more than a step's work to be full takes one batch a step.
  void trainBatch() {
    const double step = std::clamp(static_cast<double>(model_.field.parameters().size()) / kParametersPerSample,
                                   kMinStepSamples, 2.0 * kLargestBatch);
    const double batch = std::clamp<double>(static_cast<double>(backend_.fullBatches().alongRays),
                                            step / kMostBatchesPerStep, 2.0 * kLargestBatch);
    draw_.count = std::clamp<size_t>(static_cast<size_t>(batch / samplesPerRay_), kMinRays, kMaxRays);
    draw_.seed = Random(seed_, progress_.samples + stageBatches_).bits();
    if (model_.frame.unbounded) {
      const float shaped = std::min(1.0F, static_cast<float>(progress_.done) / kShapedAt);
      loss_.floaters = std::lerp(kFirstFloaterPenalty, regime_.loss.floaters, shaped);
      loss_.distortion = shaped * regime_.loss.distortion;
      loss_.depth = std::lerp(kFirstDepthPenalty, regime_.loss.depth,
                              std::min(1.0F, static_cast<float>(progress_.done) / kDepthsFadedAt));
    }
    const double stepShare = std::min(1.0, batch / step);
    const auto samples = static_cast<size_t>(samplesPerRay_ * static_cast<double>(draw_.count));
    rays_->forwardBackward(*source_, {draw_, loss_, samples, static_cast<size_t>(stepShare * kProbesPerStep)});
    schedule(batch);
    rays_->update(updates_, {.learningRate = shaderRateShare_ * updates_[0].learningRate});
    // These are the last batch's rays. A card works on this one meanwhile.
    refiner_.learn(report_.probes, draw_.typicalError, progress_.done, progress_.steps);
    rays_->downloadReport(report_);
    if (report_.totals.cut < draw_.count) steerRays(report_.totals, stepShare);
    ++stageBatches_;
    for (double* steps : {&steps_, &stageSteps_, &epochSteps_}) *steps += stepShare;
    progress_.steps = static_cast<long>(steps_);
  }

  void steerRays(const RayTotals& totals, double stepShare) {
    const auto rays = static_cast<double>(draw_.count - totals.cut);
    const double samples = totals.samples + 1.0;
    // Beside solid surfaces faint density is noise, but smoke is made of it.
    const double meanWeight = totals.opacity / samples;
    const double faintest =
        kMarkFactor * meanWeight * std::max(meanWeight, model_.frame.unbounded ? kCaptureMeanFloor : 0);
    loss_.markDensity = static_cast<float>(std::min(kMarkCap, faintest) / model_.medium.step);
    const auto memory = static_cast<float>(draw_.typicalError > 0 ? std::pow(kErrorMemoryPerStep, stepShare) : 0);
    draw_.typicalError = std::lerp(totals.error / totals.weight, draw_.typicalError, memory);
    draw_.meanWeight *= std::lerp(1.0F, totals.weight / static_cast<float>(rays), kWeightRate);
    samplesPerRay_ = std::lerp(samplesPerRay_, samples / rays, 0.5);
    const double load = (totals.learned + 1.0) / (kLearningShare * samples);
    loss_.gradientScale =
        std::clamp(loss_.gradientScale * static_cast<float>(std::clamp(load, kMinSteering, kMaxSteering)),
                   kMinGradientScale, 1.0F);
    progress_.samples += totals.samples;
    progress_.hits += totals.hits;
    epochHits_ += std::max<size_t>(totals.hits, totals.samples / kSamplesPerMark);
  }

  std::string finish() {
    rays_.reset();
    for (size_t group = 0; group < model_.field.groups().size(); ++group)
      model_.field.quantise(group, radianceStep(group));
    shader_.network.quantise(0, kShaderStep);
    model_.field = withoutZeros(model_.field);
    model_ = forPictures(std::move(model_));
    for (int round = 0;; ++round) {
      std::string payload = encodeRadiance(model_);
      const double load = budget_.fullness(static_cast<double>(writeContainer({kRadianceChunk.with(payload)}).size()));
      if (load <= 1 || round == kPruningRounds) return payload;
      model_.field = pruned(std::move(model_.field), std::min(kMaxPruned, kPrunedPerExcess * (1 - 1 / load) +
                                                                              kExtraPruned * (1 + round * round)));
    }
  }

  RadianceProgress& progress_;
  RadianceModel& model_;
  ViewShader& shader_;
  const Backend& backend_;
  const Budget& budget_;
  uint64_t seed_;
  Stopwatch watch_;
  PhotoTable photos_;
  std::unique_ptr<RaySource> source_;
  CaptureRefiner refiner_;
  const Regime& regime_;
  int added_;
  double doneBefore_, steered_ = doneBefore_;
  uint64_t hitsBefore_;
  RayLoss loss_;
  bool opaque_;
  float shaderRateShare_;
  std::unique_ptr<RayTrainer> rays_;
  RayDraw draw_;
  RayReport report_;
  std::vector<GroupUpdate> updates_;
  Occupancy marks_{model_.medium.occupancy.side},
      carried_ = marks_;  ///< of the last epoch; of this one's earlier stages
  size_t marked_ = model_.medium.occupancy.count() / 3, epochHits_ = 0, stageBatches_ = 0;
  double steps_ = static_cast<double>(progress_.steps), stageSteps_ = 0, epochSteps_ = 0;
  double samplesPerRay_ = 64;
};

}  // namespace

RadianceProgress startRadiance(std::span<const Photo> photos, const SceneSurvey& survey, Lattice lattice,
                               uint64_t seed) {
  const Regime& regime = regimeOf(survey.frame, photos);
  const double finest = std::clamp(regime.cellsPerPixel * survey.resolution, kMinResolution, kMaxResolution);
  RadianceModel model{survey.frame,
                      survey.orbit,
                      std::ranges::max_element(photos, {}, &Photo::peak)->peak,
                      {survey.frame.shell(), 1, survey.occupancy},
                      initialRadianceField(lattice, finest, regime.firstResolution, seed)};
  model.medium.step = marchFor(model, levelsToAdd(model.field, finest) == 0);
  return {.model = std::move(model), .finestResolution = finest, .penalty = 1};
}

std::string fitRadiance(RadianceProgress& progress, std::span<const Photo> photos, const Backend& backend,
                        const FitSettings& settings, const Trial& trial, const SaveProgress& save,
                        const Monitor& monitor) {
  progress.photos.resize(photos.size());
  RadianceModel& model = progress.model;
  if (model.field.outputs() != kRadianceOutputs) model.field = withShaderFeatures(model.field);
  if (!model.shader)
    model.shader = ViewShader::initial(~settings.seed, directionsSeen(photos, model.orbit.viewpoint.up));
  return RadianceFit(progress, photos, backend, settings).run(trial, save, monitor);
}

}  // namespace skewfield
