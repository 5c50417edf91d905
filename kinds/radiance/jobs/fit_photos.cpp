// Fits a radiance field to photos, with checkpoints.
#include <numbers>

#include "core/view/photo_agreement.hpp"
#include "io/solve/footage.hpp"
#include "jobs/field_report.hpp"
#include "kinds/radiance/jobs/checkpoint_file.hpp"
#include "kinds/radiance/jobs/radiance_jobs.hpp"
#include "kinds/radiance/model/radiance_file.hpp"

namespace skewfield {
namespace {

/// Steps are per cell across the field, since a finer field takes longer to fill.
constexpr double kStepsByQuality[] = {2.25, 9, 45};
/// A capture has its surroundings to hold as well as its subject.
constexpr size_t kObjectBytesByQuality[] = {800000, 1590000, 8000000},
                 kCaptureBytesByQuality[] = {1000000, 2900000, 12000000};
constexpr size_t kTrainingViewsScored = 2;
/// Another convention for the poses must leave under this share of the photos' disagreement.
constexpr double kClearlyAgrees = 0.93;
/// Photos of one scene leave 0.2 to 0.7, and those of wrong cameras nearly 1.
constexpr double kNoAgreement = 0.95;
/// A fit must leave under this share of the photos' variance.
constexpr double kMostUnexplained = 0.25;
/// The variance of a noise of 35 dB, which is added to theirs.
constexpr double kNoiseVariance = 3e-4;

/// Also returns the model as a chunk's payload.
std::pair<RadianceProgress, std::string> train(Job& job, std::span<const Photo> photos, CheckpointFile& checkpoint,
                                               const Goal& limits, const Options& options) {
  std::optional<RadianceProgress> saved = checkpoint.takeProgress();
  RadianceProgress progress =
      saved ? std::move(*saved)
            : startRadiance(photos, surveyPhotos(photos, options[kCrop]), latticeOf(options), seedOf(options));

  const size_t quality = qualityIndex(options);
  const RadianceGoal goal{
      .seconds = limits.seconds * (1 - progress.done),
      .steps = options[kTime] || options[kSteps] ? limits.steps
                                                 : std::lround(kStepsByQuality[quality] * progress.finestResolution),
      .maxBytes = limits.maxBytes > 0
                      ? limits.maxBytes
                      : (progress.model.frame.unbounded ? kCaptureBytesByQuality : kObjectBytesByQuality)[quality],
      .seed = seedOf(options),
      .checkpoint = [&](const RadianceProgress& now) { checkpoint.save(now); }};
  job.monitor().throwIfStopped();
  std::string payload = fitRadiance(progress, photos, job.trainingBackend(), goal, job.monitor());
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

/// Says what the fit learned of the photos. A field that does not explain them is a miss, unless it is only short of
/// training on a budget that was the whole target. No budget would mend photos that disagree.
void reportPhotos(Job& job, std::span<const Photo> photos, const RadianceProgress& progress, const Options& options) {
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
  job.say("  refined poses by {:.2f} degrees and exposures by {:.1f}%, on average",
          turn / used * 180 / std::numbers::pi, 100 * gain / used);
  const bool agree = agreeOnceCorrected(photos, progress);
  if (error > 0 && error < kMostUnexplained * variance && agree) return;
  const std::string note =
      "the field does not explain its own photos; train for longer, or check that the cameras are theirs and that "
      "nothing moved";
  job.monitor().note(note);
  if (!agree || !budgetIsTarget(options)) job.miss({"photos", note});
}

/// A video alone, or else the photos, after the file of their cameras if that is one file.
std::vector<Path> sourcesOf(const Path& input, const Shots& shots) {
  std::vector<Path> files;
  if (hasContent(input)) files.push_back(input);
  if (!files.empty() && io::isFootage(input)) return files;
  for (const io::Capture::Shot& shot : shots) files.push_back(shot.file);
  return files;
}

void describeFootage(Job& job, const Path& path) {
  const bool video = !std::filesystem::is_directory(path);
  if (video) requireContent(path);
  job["kind"] = video ? "video" : "photos";
  const size_t photos = video ? 0 : io::photosIn(path, job.monitor()).size();
  if (!video) job["photos"] = photos;
  job.say("{}\n  kind    {} with no cameras; 'fit' finds them", path.string(),
          video ? "a video" : fmt::format("{} photos", photos));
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

void fitPhotos(Job& job, const Path& input, ModelOutput& output, const Options& options) {
  const bool footage = io::isFootage(input);
  if (footage && options[kImages]) throw UsageError("--images goes with a camera file, and this has none");
  const Path cameras = footage ? io::findCameras(input, output.path(), job.monitor()) : input;
  if (footage) job["cameras_file"] = cameras.string();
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
  uintmax_t sourceBytes = 0;
  for (const io::Capture::Shot& shot : shots) sourceBytes += fileSize(shot.file);
  CheckpointFile checkpoint(job, output.path(), photos, options);
  const auto [progress, payload] = train(job, photos, checkpoint, output.limits(), options);
  reportPhotos(job, photos, progress, options);
  photos.clear();

  output.writer().add(kRadianceChunk.with(payload));
  job["kind"] = "radiance";
  job["photos"] = shots.size();
  job["steps"] = progress.steps;
  job["samples"] = progress.samples;
  job.say("  trained {} steps, {:.0f} million samples, on {} photos", progress.steps,
          static_cast<double>(progress.samples) / 1e6, shots.size());
  for (size_t view = 0; view < kTrainingViewsScored && !options[kHoldout]; ++view)
    scored.push_back(shots[view * shots.size() / kTrainingViewsScored]);
  Outcome outcome{"a radiance field", {}, sourceBytes, progress.done < 1};
  // The model is not in its place yet, and a photo that has gone meanwhile must not cost the whole fit.
  try {
    if (!job.monitor().stopped())
      outcome.error.psnr =
          reportViews(job, progress.model, scored, downscale, options[kHoldout] ? "held-out" : "training", false);
  } catch (const FileError& error) {
    job.monitor().note(fmt::format("it was not scored: {}", error.what()));
  }
  output.finish(outcome);
  if (!outcome.interrupted) return checkpoint.remove();
  job.say("The same command goes on from {}.", checkpoint.path().string());
}

void describeCapture(Job& job, const Path& path, const Options& options) {
  if (io::isFootage(path)) return describeFootage(job, path);
  const io::Capture capture = io::readCapture(path, options[kImages].value_or(Path()), io::Split::Train, job.monitor());
  const auto missing = std::ranges::count(capture.shots, Path(), &io::Capture::Shot::file);
  job["kind"] = "photos";
  job["missing"] = missing;
  job.say("{}\n  kind    {} cameras, {} without a photo", capture.source.string(), capture.shots.size(), missing);
  Box3d bounds;
  for (const io::Capture::Shot& shot : capture.shots) {
    const Camera& camera = shot.view.camera;
    if (camera.width == 0) continue;
    bounds.include(camera.position);
    job["cameras"].push_back({{"name", shot.name.string()},
                              {"photo", shot.file.empty() ? Json() : Json(shot.file.string())},
                              {"width", camera.width},
                              {"height", camera.height},
                              {"position", toJson(camera.position)},
                              {"forward", toJson(camera.forward)},
                              {"up", toJson(camera.up)},
                              {"focal", {camera.focalX, camera.focalY}},
                              {"centre", {camera.centreX, camera.centreY}}});
  }
  if (!bounds.empty()) reportBounds(job, bounds);
}

}  // namespace skewfield
