// Fits a radiance field to photos, with checkpoints.
#include <numbers>

#include "core/base/fingerprint.hpp"
#include "core/view/photo_agreement.hpp"
#include "io/solve/footage.hpp"
#include "kinds/common/jobs/field_report.hpp"
#include "kinds/radiance/fit/checkpoint.hpp"
#include "kinds/radiance/jobs/radiance_jobs.hpp"
#include "kinds/radiance/model/radiance_file.hpp"

namespace skewfield {
namespace {

/// Steps are per cell across the field, since a finer field takes longer to fill.
constexpr double kStepsByQuality[] = {2.25, 9, 45};
/// A capture has its surroundings to hold as well as its subject.
constexpr size_t kObjectBytesByQuality[] = {800000, 1590000, 8000000},
                 kCaptureBytesByQuality[] = {1000000, 2900000, 12000000};
/// A fingerprint reads a sample of each photo. The stride is prime, so that the sample does not fall in columns.
constexpr size_t kTexelStride = 101;
constexpr size_t kTrainingViewsScored = 2;
/// Another convention for the poses must leave under this share of the photos' disagreement.
constexpr double kClearlyAgrees = 0.93;
/// Photos of one scene leave 0.2 to 0.7, and those of wrong cameras nearly 1.
constexpr double kNoAgreement = 0.95;
/// A fit must leave under this share of the photos' variance, to which that of a noise of 35 dB is added.
constexpr double kMostUnexplained = 0.25, kNoiseVariance = 3e-4;

uint64_t fingerprintOf(std::span<const Photo> photos, const Options& options) {
  Fingerprint print;
  // Checkpoints of format 1 hold these two in this form.
  print.add(options[kCrop].value_or(Box3d{{}, {}})).add(static_cast<int32_t>(latticeOf(options)));
  // A fit may resume with another budget or seed, and the photos below stand for the options that pick them.
  options.addToFingerprint(print, {&kCrop, &kLattice, &kQuality, &kMaxSize, &kTime, &kSteps, &kSeed, &kResume, &kImages,
                                   &kHoldout, &kDownscale});
  for (const Photo& photo : photos) {
    const Camera& camera = photo.camera;
    print.add(std::array{camera.position, camera.forward, camera.up, Vec3d{camera.focalX, camera.centreX, camera.k1}});
    for (size_t at = 0; at < photo.texels.size(); at += kTexelStride) print.add(photo.texels[at]);
  }
  return print.value();
}

RadianceProgress resume(Job& job, const Path& path, uint64_t fingerprint) {
  return aboutFile(path, [&] {
    Checkpoint saved = decodeCheckpointFile(Container::open(path));
    if (saved.fingerprint != fingerprint)
      throw Error(
          "it was made with other photos, or another --holdout, --downscale, --crop or --lattice; leave out --resume "
          "to start afresh");
    job.monitor().note(
        fmt::format("resuming at {:.0f}%, after {} steps", 100 * saved.progress.done, saved.progress.steps));
    return std::move(saved.progress);
  });
}

/// Also returns the model as a chunk's payload.
std::pair<RadianceProgress, std::string> train(Job& job, std::span<const Photo> photos, const Path& checkpoint,
                                               const Options& options) {
  const uint64_t fingerprint = fingerprintOf(photos, options);
  const bool resuming = options[kResume] && std::filesystem::exists(checkpoint);
  if (options[kResume] && !resuming)
    job.monitor().note(fmt::format("there is no {}, so the fit starts afresh", checkpoint.string()));
  RadianceProgress progress =
      resuming ? resume(job, checkpoint, fingerprint)
               : startRadiance(photos, surveyPhotos(photos, options[kCrop]), latticeOf(options), seedOf(options));

  const size_t quality = qualityIndex(options);
  const Goal limits = limitsOf(job, options);
  const RadianceGoal goal{
      .seconds = limits.seconds * (1 - progress.done),
      .steps = options[kTime] || options[kSteps] ? limits.steps
                                                 : std::lround(kStepsByQuality[quality] * progress.finestResolution),
      .maxBytes = options[kMaxSize].value_or(
          (progress.model.frame.unbounded ? kCaptureBytesByQuality : kObjectBytesByQuality)[quality]),
      .seed = seedOf(options),
      .checkpoint = [&](const RadianceProgress& now) {
        ContainerWriter(checkpoint, 1, kCheckpointChunk.version)
            .add(kCheckpointChunk.with(encodeCheckpoint(fingerprint, now)));
      }};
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

/// Says what the fit learned of the photos. Returns the target that it missed, if it cannot explain them.
std::string reportPhotos(Job& job, std::span<const Photo> photos, const RadianceProgress& progress) {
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
  if (error > 0 && error < kMostUnexplained * variance && agreeOnceCorrected(photos, progress)) return "";
  job.monitor().note(
      "the field does not explain its own photos; train for longer, or check that the cameras are theirs and that "
      "nothing moved");
  return "explaining the photos";
}

void describeFootage(Job& job, const Path& path) {
  const bool video = !std::filesystem::is_directory(path);
  if (video) requireContent(path);
  job["kind"] = video ? "video" : "photos";
  if (!video) job["photos"] = io::photosIn(path, job.monitor()).size();
  job.say("{}\n  kind    {} with no cameras; 'fit' finds them", path.string(),
          video ? "a video" : job["photos"].dump() + " photos");
}

}  // namespace

Shots takeHeldOut(Shots& shots, int holdout) {
  Shots held, kept;
  for (size_t at = 0; at < shots.size(); ++at) (at % holdout == 0 ? held : kept).push_back(shots[at]);
  shots = std::move(kept);
  return held;
}

void fitPhotos(Job& job, const Path& input, const Path& output, const Options& options) {
  const bool footage = io::isFootage(input);
  if (footage && options[kImages]) throw UsageError("--images goes with a camera file, and this has none");
  const Path cameras = footage ? io::findCameras(input, output, job.monitor()) : input;
  if (footage) job["cameras_file"] = cameras.string();
  Shots shots = io::readCapture(cameras, footage ? io::photoFolderOf(input) : options[kImages].value_or(Path()),
                                io::Split::Train, job.monitor())
                    .photographed(job.monitor());
  Shots scored = options[kHoldout] ? takeHeldOut(shots, *options[kHoldout]) : Shots();
  const double downscale = options[kDownscale].value_or(1);
  const Path checkpoint = Path(output).concat(".checkpoint");
  std::vector<Photo> photos = io::readPhotos(shots, downscale, job.monitor());
  mendPoses(shots, photos, scored, job.monitor());
  leaveOutStrays(shots, photos, job.monitor());
  if (shots.size() < 2) throw Error("it leaves {} photo to train on; depth needs at least two", shots.size());
  const auto [progress, payload] = train(job, photos, checkpoint, options);
  const std::string missed = reportPhotos(job, photos, progress);
  photos.clear();

  ContainerWriter(output, 1, kRadianceChunk.version).add(kRadianceChunk.with(payload));
  const bool interrupted = progress.done < 1;
  if (!interrupted) std::filesystem::remove(checkpoint);
  job["kind"] = "radiance";
  job["photos"] = shots.size();
  job["steps"] = progress.steps;
  job["samples"] = progress.samples;
  job.wrote(output, "a radiance field");
  uintmax_t sourceBytes = 0;
  for (const io::Capture::Shot& shot : shots) sourceBytes += fileSize(shot.file);
  job.compareSizes(fileSize(output), sourceBytes);
  job.say("  trained {} steps, {:.0f} million samples, on {} photos", progress.steps,
          static_cast<double>(progress.samples) / 1e6, shots.size());
  for (size_t view = 0; view < kTrainingViewsScored && !options[kHoldout]; ++view)
    scored.push_back(shots[view * shots.size() / kTrainingViewsScored]);
  if (!job.monitor().stopped())
    reportViews(job, progress.model, scored, downscale, options[kHoldout] ? "held-out" : "training", false);
  reportOutcome(job, limitsOf(job, options), fileSize(output), interrupted, missed);
  if (interrupted) job.say("Run it again with --resume to go on from {}.", checkpoint.string());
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
