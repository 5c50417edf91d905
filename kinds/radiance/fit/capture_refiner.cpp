#include "kinds/radiance/fit/capture_refiner.hpp"

#include "kinds/radiance/fit/drift.hpp"

namespace skewfield {
namespace {

/// This many rays fix a pose to a small part of a pixel. Only some of a large batch are used, to keep the cost down.
constexpr size_t kRaysPerCorrection = 200, kRaysPerStep = 2048;
/// Shares of the fit. Before the first the field is fog, and by the last the corrections have settled.
constexpr double kRefineFrom = 0.05, kRefineUntil = 0.9;
/// However short the fit, a field needs this many steps to take its colours. Gains would otherwise stand in for them.
constexpr long kFormingSteps = 150;
/// A gain moves by this share of its step, since a batch of rays sees only some of a photo.
constexpr double kGainRate = 0.3;
/// A photo is at odds with the others if it has this many times their median error, and that is this share of its own
/// variance. It is asked between two shares of the fit: once poses have settled, and while the harm can be undone.
constexpr double kOddErrors = 5, kOddShare = 0.3, kOddFrom = 0.25, kOddUntil = 0.6;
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

CaptureRefiner::CaptureRefiner(std::span<const Photo> photos, std::span<PhotoState> states, RaySampler& sampler,
                               double cellSize)
    : photos_(photos), states_(states), sampler_(sampler), cellSize_(cellSize), batches_(photos.size()) {
  for (const Photo& photo : photos) variances_.push_back(varianceOf(photo));
  tellSampler();
}

void CaptureRefiner::learn(std::span<const RayResult> results, const RadianceModel& model, double done, long steps) {
  const PhotoAligner::Scene scene{model.frame, model.orbit.distance, model.cellSize(),
                                  sampler_.meanSquaredError() + 1e-9};
  const bool refining = steps > kFormingSteps && done > kRefineFrom && done < kRefineUntil;
  for (size_t ray = 0; ray < results.size(); ray += 1 + results.size() / kRaysPerStep, ++rays_) {
    const auto [photo, x, y] = sampler_.pixels()[ray];
    const RayTarget& target = sampler_.targets()[ray];
    Batch& batch = batches_[photo];
    batch.error += target.weight * squaredError(results[ray], target);
    batch.weight += target.weight;
    if (refining) batch.aligner.add(photos_[photo], sampler_.cameraOf(photo), {x, y, results[ray], target}, scene);
  }
  if (rays_ >= kRaysPerCorrection * photos_.size()) {
    step(scene.distance, done);
    if (steps > kFormingSteps * 3 / 2 && done > kOddFrom && done < kOddUntil) findOddPhotos();
    tellSampler();
  }
}

void CaptureRefiner::step(double distance, double done) {
  // The rates fall to nothing, which averages the noise of many steps.
  const double rate = std::max(0.0, 1 - done / kRefineUntil);
  std::vector<PhotoCorrection> corrections;
  for (size_t at = 0; at < photos_.size(); ++at) {
    PhotoState& state = states_[at];
    Batch& batch = batches_[at];
    if (batch.weight > 0)
      state.error = std::lerp(batch.error / batch.weight, state.error, state.error > 0 ? kErrorMemory : 0);
    batch.aligner.step(corrections.emplace_back(state.correction), distance, rate, rate * kGainRate);
    batch = {};
  }
  rays_ = 0;
  if (rate > 0) resistBending(corrections, photos_, distance, cellSize_ / distance);
  removeDrift(corrections, photos_, distance);
  for (size_t at = 0; at < photos_.size(); ++at) states_[at].correction = corrections[at];
}

void CaptureRefiner::findOddPhotos() {
  std::vector<double> errors;
  for (const PhotoState& state : states_) errors.push_back(state.error);
  std::nth_element(errors.begin(), errors.begin() + std::ssize(errors) / 2, errors.end());
  for (size_t at = 0; at < photos_.size(); ++at) {
    PhotoState& state = states_[at];
    if (state.error > std::max(kOddErrors * errors[errors.size() / 2], kOddShare * variances_[at]))
      state = {{}, state.error, true};
  }
}

void CaptureRefiner::tellSampler() {
  for (size_t at = 0; at < photos_.size(); ++at) {
    const PhotoCorrection& correction = states_[at].correction;
    sampler_.correct(at, {correction.applied(photos_[at].camera), correction.inverseGain(), states_[at].atOdds});
  }
}

}  // namespace skewfield
