#include "kinds/radiance/fit/capture_refiner.hpp"

#include "core/base/parallel.hpp"
#include "core/base/quantile.hpp"
#include "core/view/exposures.hpp"
#include "core/view/plane_sweep.hpp"
#include "kinds/radiance/fit/drift.hpp"

namespace skewfield {
namespace {

/// This many rays fix a pose to a small part of a pixel.
constexpr size_t kRaysPerCorrection = 200;
/// Before this share of the fit, the field is still fog.
constexpr double kRefineFrom = 0.05;
/// By this share the corrections have settled.
constexpr double kRefineUntil = 0.9;
/// However short the fit, a field needs this many steps to take its colours. Gains would otherwise stand in for them.
constexpr long kFormingSteps = 150;
/// A gain moves by this share of its step, since a batch of rays sees only some of a photo.
constexpr double kGainRate = 0.3;
/// A photo is an outlier if it has this many times the median error.
constexpr double kOddErrors = 5;
/// That error must also be this share of its own variance.
constexpr double kOddShare = 0.3;
/// Outliers are sought from this share of the fit on, once poses have settled.
constexpr double kOddFrom = 0.25;
/// They are sought until this share, while the harm can still be undone.
constexpr double kOddUntil = 0.6;
constexpr double kErrorMemory = 0.7;
constexpr size_t kVarianceProbes = 4099;

}  // namespace

double varianceOf(const Photo& photo) {
  const size_t stride = photo.texels.size() / kVarianceProbes | 1;
  Vec3d sum;
  double squares = 0, count = 0;
  for (size_t at = 0; at < photo.texels.size(); at += stride) {
    if (!photo.masked.empty() && photo.masked[at]) continue;
    const Vec3d onGrey =
        (photo.colour(photo.texels[at]) / photo.peak - Vec3f::all(Photo::alpha(photo.texels[at]) / 2)).as<double>();
    sum += onGrey;
    squares += dot(onGrey, onGrey);
    ++count;
  }
  return count > 0 ? (squares - dot(sum, sum) / count) / count / 3 : 0;
}

CaptureRefiner::CaptureRefiner(std::span<const Photo> photos, std::span<PhotoState> states, const RadianceModel& model,
                               RaySource& source, double cellSize)
    : photos_(photos),
      states_(states),
      model_(model),
      source_(source),
      uses_(photos.size()),
      cellSize_(cellSize),
      batches_(photos.size()),
      variances_(photos.size()),
      exposures_(photos.size()) {
  parallelFor(photos.size(), [&](size_t at) { variances_[at] = varianceOf(photos[at]); });
  if (model.frame.unbounded) {
    const std::vector<DepthGrid> depths = sweepDepths(photos, model.orbit.distance);
    for (size_t at = 0; at < photos.size(); ++at) uses_[at].depths = depths[at];
    exposures_ = exposuresOf(photos, depths);
  }
  for (size_t at = 0; at < photos.size(); ++at) {
    if (states[at].error == 0) states[at].correction.logGain = exposures_[at];
  }
  tellSource();
}

void CaptureRefiner::holdOut(std::vector<size_t> photos) {
  heldOut_ = std::move(photos);
  tellSource();
}

void CaptureRefiner::learn(std::span<const RayProbe> probes, double typicalError, double done, long steps) {
  const PhotoAligner::Scene scene{model_.frame, model_.orbit.distance, model_.cellSize(), typicalError + 1e-9};
  const bool refining = steps > kFormingSteps && done > kRefineFrom && done < kRefineUntil;
  const size_t tasks = refining ? std::min<size_t>(threadCount(), photos_.size()) : 1;
  parallelFor(tasks, [&](size_t task) {
    const size_t first = task * photos_.size() / tasks, end = (task + 1) * photos_.size() / tasks;
    for (const auto& [pixel, target, result] : probes) {
      if (pixel.photo < first || pixel.photo >= end) continue;
      Batch& batch = batches_[pixel.photo];
      batch.error += target.weight * squaredError(result, target);
      batch.weight += target.weight;
      if (refining)
        batch.aligner.add(photos_[pixel.photo], uses_[pixel.photo].camera, {pixel.x, pixel.y, result, target}, scene);
    }
  });
  rays_ += probes.size();
  if (rays_ >= kRaysPerCorrection * photos_.size()) {
    step(scene.distance, done);
    if (steps > kFormingSteps * 3 / 2 && done > kOddFrom && done < kOddUntil) findOddPhotos();
    tellSource();
  }
}

void CaptureRefiner::step(double distance, double done) {
  // The rates fall to nothing, which averages the noise of many steps.
  const double rate = std::max(0.0, 1 - done / kRefineUntil);
  std::vector<PhotoCorrection> corrections;
  std::vector<Camera> cameras;
  std::vector<size_t> trained;
  for (size_t at = 0; at < photos_.size(); ++at) {
    PhotoState& state = states_[at];
    Batch& batch = batches_[at];
    if (batch.weight > 0)
      state.error = std::lerp(batch.error / batch.weight, state.error, state.error > 0 ? kErrorMemory : 0);
    // No rays would undo what is taken from such a photo below, so it would wander further with each step.
    if (isLeftOut(at)) {
      batch = {};
      continue;
    }
    trained.push_back(at);
    cameras.push_back(photos_[at].camera);
    PhotoCorrection& correction = corrections.emplace_back(state.correction);
    correction.logGain += -exposures_[at];
    batch.aligner.step(correction, distance, rate, rate * kGainRate);
    batch = {};
  }
  rays_ = 0;
  if (rate > 0) resistBending(corrections, cameras, distance, cellSize_ / distance, rate);
  removeDrift(corrections, cameras, distance);
  for (size_t at = 0; at < trained.size(); ++at)
    (states_[trained[at]].correction = corrections[at]).logGain += exposures_[trained[at]];
}

bool CaptureRefiner::isLeftOut(size_t photo) const {
  return states_[photo].atOdds || std::ranges::count(heldOut_, photo) > 0;
}

void CaptureRefiner::findOddPhotos() {
  std::vector<double> errors;
  for (const PhotoState& state : states_) errors.push_back(state.error);
  const double usual = median(std::move(errors));
  for (size_t at = 0; at < photos_.size(); ++at) {
    PhotoState& state = states_[at];
    if (state.error > std::max(kOddErrors * usual, kOddShare * variances_[at])) state = {{}, state.error, true};
  }
}

void CaptureRefiner::tellSource() {
  for (size_t at = 0; at < photos_.size(); ++at) {
    const PhotoCorrection& correction = states_[at].correction;
    uses_[at] = {correction.applied(photos_[at].camera), correction.inverseGain() * (photos_[at].peak / model_.peak),
                 isLeftOut(at), uses_[at].depths};
  }
  source_.correct(uses_);
}

}  // namespace skewfield
