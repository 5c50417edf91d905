// Fits a radiance field to photos, with checkpoints.
#include <numbers>

#include "core/view/photo_agreement.hpp"
#include "io/solve/footage.hpp"
#include "kinds/radiance/jobs/checkpoint_file.hpp"
#include "kinds/radiance/jobs/radiance_jobs.hpp"
#include "kinds/radiance/jobs/sights.hpp"
#include "kinds/radiance/model/radiance_file.hpp"

namespace skewfield {
namespace {

/// Steps are per cell across the field, since a finer field takes longer to fill.
constexpr double kStepsByQuality[] = {2.25, 9, 45};
constexpr size_t kObjectBytesByQuality[] = {700000, 1090000, 8000000};     ///< For a subject alone.
constexpr size_t kCaptureBytesByQuality[] = {1000000, 2900000, 12000000};  ///< With its surroundings.
constexpr size_t kTrainingViewsScored = 2;
/// One photo in so many is held out for the score. Each costs the model a little, so of fewer none is spared.
constexpr size_t kPhotosPerTrial = 16;
/// More would take longer to score than they add to it.
constexpr size_t kMostOnTrial = 3;
/// Another convention for the poses must leave under this share of the photos' disagreement.
constexpr double kClearlyAgrees = 0.93;
/// Photos of one scene leave 0.2 to 0.7, and those of wrong cameras nearly 1.
constexpr double kNoAgreement = 0.95;
/// A fit must leave under this share of the photos' variance.
constexpr double kMostUnexplained = 0.25;
/// The variance of a noise of 35 dB, which is added to theirs.
constexpr double kNoiseVariance = 3e-4;

/// As the fit has corrected them, and without those that it left out.
std::string sightsOf(std::span<const Photo> photos, const RadianceProgress& progress) {
  std::vector<Camera> cameras;
  for (size_t at = 0; at < photos.size(); ++at) {
    const PhotoState state = at < progress.photos.size() ? progress.photos[at] : PhotoState();
    if (!state.atOdds) cameras.push_back(state.correction.applied(photos[at].camera));
  }
  return encodeSights(cameras, progress.model.frame);
}

/// Also returns the model as a chunk's payload.
std::pair<RadianceProgress, std::string> train(Job& job, std::span<const Photo> photos, CheckpointFile& checkpoint,
                                               FitSettings settings, const Trial& trial, const Options& options) {
  std::optional<RadianceProgress> saved = checkpoint.takeProgress();
  RadianceProgress progress =
      saved ? std::move(*saved)
            : startRadiance(photos, surveyPhotos(photos, options[kCrop]), settings.lattice, settings.seed);

  const size_t quality = qualityIndex(options);
  Budget& budget = settings.budget;
  if (!budget.limitsTraining()) budget.steps = std::lround(kStepsByQuality[quality] * progress.finestResolution);
  budget.seconds *= 1 - progress.done;
  if (budget.maxBytes == 0)
    budget.maxBytes = (progress.model.frame.unbounded ? kCaptureBytesByQuality : kObjectBytesByQuality)[quality];
  budget = budget.less(kChunkHeaderBytes + sightsOf(photos, progress).size());
  const auto save = [&](const RadianceProgress& now) { checkpoint.save(now); };
  job.monitor().throwIfStopped();
  std::string payload = fitRadiance(progress, photos, job.trainingBackend(), settings, trial, save, job.monitor());
  return {std::move(progress), std::move(payload)};
}

/// `heldOut` comes from the same file, and so shares its convention.
void mendPoses(Shots& shots, std::span<Photo> photos, Shots& heldOut, const Monitor& monitor) {
  const auto costOf = [](std::span<const Photo> thumbnails) { return disagreement(thumbnails); };
  const PoseConvention convention =
      findConvention(shots, thumbnailsOf(photos, kAgreementSide), costOf, kClearlyAgrees, monitor);
  if (!convention.inverted && !convention.openCvAxes) return;
  for (size_t at = 0; at < photos.size(); ++at) convention.mend(shots[at], photos[at]);
  for (Shots* list : {&shots, &heldOut}) {
    for (io::Capture::Shot& shot : *list) convention.mend(shot);
  }
}

/// A field can paint each photo just in front of its camera, so a small error is not enough.
bool agreeOnceCorrected(std::span<const Photo> photos, const RadianceProgress& progress) {
  std::vector<Photo> thumbnails = thumbnailsOf(photos, kAgreementSide);
  for (size_t at = 0; at < photos.size(); ++at) thumbnails[at] = progress.photos[at].correction.applied(thumbnails[at]);
  return disagreement(thumbnails) < kNoAgreement;
}

/// What the fit learned of the photos. A field that does not explain them is a miss, unless it is only short of
/// training on a budget that was the whole target. No budget would mend photos that disagree.
Training::Photos judgePhotos(Job& job, std::span<const Photo> photos, const RadianceProgress& progress,
                             const Options& options) {
  std::vector<std::string> odd;
  double error = 0, variance = 0, turn = 0, gain = 0;
  for (size_t at = 0; at < photos.size(); ++at) {
    const PhotoState& state = progress.photos[at];
    if (state.atOdds) odd.push_back(photos[at].name);
    if (state.atOdds) continue;
    error += state.error;
    variance += varianceOf(photos[at]) * std::pow(photos[at].peak / progress.model.peak, 2) + kNoiseVariance;
    turn += length(state.correction.turn);
    gain += length(state.correction.logGain) / std::numbers::sqrt3;
  }
  if (!odd.empty()) job.monitor().note("left out photos that are at odds with the others: " + io::listOfNames(odd));
  const auto used = static_cast<double>(photos.size() - odd.size());
  Training::Photos learned{photos.size(), progress.samples, turn / used * 180 / std::numbers::pi, gain / used};
  const bool agree = agreeOnceCorrected(photos, progress);
  if (error > 0 && error < kMostUnexplained * variance && agree) return learned;
  const std::string note =
      "the field does not explain its own photos; train for longer, or check that the cameras are theirs and that "
      "nothing moved";
  job.monitor().note(note);
  if (!agree || !budgetIsTarget(options)) job.miss({"photos", note});
  return learned;
}

/// A video alone, or else the photos, after the file of their cameras if that is one file.
std::vector<Path> sourcesOf(const Path& input, const Shots& shots) {
  std::vector<Path> files;
  if (hasContent(input)) files.push_back(input);
  if (!files.empty() && io::isFootage(input)) return files;
  for (const io::Capture::Shot& shot : shots) files.push_back(shot.file);
  return files;
}

}  // namespace

Shots shotsOf(const io::Capture& capture, const Options& options, const Monitor& monitor) {
  Shots shots = capture.photographed(monitor);
  for (io::Capture::Shot& shot : shots) shot.maskKind = options[kMasks].value_or(shot.maskKind);
  return shots;
}

Shots takeHeldOut(Shots& shots, int holdout) {
  Shots held, kept;
  for (size_t at = 0; at < shots.size(); ++at) (at % holdout == 0 ? held : kept).push_back(shots[at]);
  shots = std::move(kept);
  return held;
}

Result fitPhotos(Job& job, const Source& source, ModelOutput& output, const Options& options) {
  const Path& input = source.path;
  const bool footage = io::isFootage(input);
  if (footage && options[kImages]) throw UsageError("--images goes with a camera file, and this has none");
  const Path cameras = footage ? io::findCameras(input, output.path(), job.monitor()) : input;
  const io::Capture capture = io::readCapture(
      cameras, footage ? io::photoFolderOf(input) : options[kImages].value_or(Path()), io::Split::Train, job.monitor());
  Shots shots = shotsOf(capture, options, job.monitor());
  output.recordSources(sourcesOf(footage ? input : capture.source, shots));
  Shots scored = options[kHoldout] ? takeHeldOut(shots, *options[kHoldout]) : Shots();
  const double downscale = options[kDownscale].value_or(1);
  std::vector<Photo> photos = io::readPhotos(shots, downscale, job.monitor());
  mendPoses(shots, photos, scored, job.monitor());
  leaveOutStrays(shots, photos, job.monitor());
  if (shots.size() < 2) throw Error("it leaves {} photo to train on; depth needs at least two", shots.size());
  Result result;
  for (const io::Capture::Shot& shot : shots) result.sourceBytes += fileSize(shot.file);
  CheckpointFile checkpoint(job, output.path(), photos, options);
  const auto score = [&](const RadianceModel& model, const Shots& views, const char* which) {
    // The model is not in its place yet, and a photo that has gone meanwhile must not cost the whole fit.
    try {
      if (!job.monitor().stopped()) result.scores = scoreViews(job, model, views, downscale, which, false);
    } catch (const FileError& error) {
      job.monitor().note(fmt::format("it was not scored: {}", error.what()));
    }
  };
  Trial trial;
  const size_t onTrial = options[kHoldout] ? 0 : std::min(kMostOnTrial, shots.size() / kPhotosPerTrial);
  for (size_t view = 0; view < onTrial; ++view)
    scored.push_back(shots[trial.photos.emplace_back((2 * view + 1) * shots.size() / (2 * onTrial))]);
  trial.score = [&](const RadianceModel& model) { score(model, scored, "held-out"); };
  const auto [progress, payload] = train(job, photos, checkpoint, output.settings(), trial, options);
  Training::Photos learned = judgePhotos(job, photos, progress, options);
  if (footage) learned.camerasFile = cameras;
  const bool interrupted = progress.done < 1;
  result.training = {.steps = progress.steps, .interrupted = interrupted, .photos = learned};
  output.add(kRadianceChunk.with(payload));
  output.add(kSightsChunk.with(sightsOf(photos, progress)));
  photos.clear();

  if (options[kHoldout]) {
    score(progress.model, scored, "held-out");
  } else if (!std::holds_alternative<ViewScores>(result.scores)) {
    scored.clear();
    for (size_t view = 0; view < kTrainingViewsScored; ++view)
      scored.push_back(shots[view * shots.size() / kTrainingViewsScored]);
    score(progress.model, scored, "training");
  }
  ModelError measured;
  if (const auto* scores = std::get_if<ViewScores>(&result.scores)) measured.psnr = scores->mean.psnr;
  if (interrupted) result.remarks = {fmt::format("The same command goes on from {}.", checkpoint.path().string())};
  result = output.finish(std::move(result), "a radiance field", measured);
  if (!interrupted) checkpoint.remove();
  return result;
}

Result describeCapture(Job& job, const Path& path, const Options& options) {
  if (io::isFootage(path)) {
    if (std::filesystem::is_directory(path)) return {FootageInfo{io::photosIn(path, job.monitor()).size()}};
    requireContent(path);
    return {FootageInfo{}};
  }
  const io::Capture capture = io::readCapture(path, options[kImages].value_or(Path()), io::Split::Train, job.monitor());
  CaptureInfo info;
  for (const io::Capture::Shot& shot : capture.shots) info.shots.push_back({shot.name, shot.file, shot.view.camera});
  return {.contents = std::move(info), .input = capture.source};
}

}  // namespace skewfield
