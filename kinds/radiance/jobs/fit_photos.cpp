// Fits a radiance field to photos, with checkpoints.
#include "core/base/fingerprint.hpp"
#include "kinds/common/jobs/field_report.hpp"
#include "kinds/radiance/fit/checkpoint.hpp"
#include "kinds/radiance/jobs/radiance_jobs.hpp"
#include "kinds/radiance/model/radiance_file.hpp"

namespace skewfield {
namespace {

/// Steps are per cell across the field, since a finer field takes longer to fill.
constexpr double kStepsByQuality[] = {4, 16, 80};
constexpr size_t kBytesByQuality[] = {1000000, 2900000, 12000000};
/// A fingerprint reads a sample of each photo. The stride is prime, so that the sample does not fall in columns.
constexpr size_t kTexelStride = 101;
constexpr size_t kTrainingViewsScored = 2;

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
    Checkpoint saved = decodeCheckpoint(Container::open(path).readOnly(kCheckpointChunk));
    if (saved.fingerprint != fingerprint)
      throw Error(
          "it was made with other photos, or another --holdout, --downscale, --crop or --lattice; leave out --resume "
          "to start afresh");
    job.monitor().note(
        fmt::format("resuming at {:.0f}%, after {} steps", 100 * saved.progress.done, saved.progress.steps));
    return std::move(saved.progress);
  });
}

RadianceProgress train(Job& job, std::span<const Photo> photos, const Path& checkpoint, const Options& options) {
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
      .maxBytes = options[kMaxSize].value_or(kBytesByQuality[quality]),
      .seed = seedOf(options),
      .checkpoint = [&](const RadianceProgress& now) {
        ContainerWriter(checkpoint, 1).add(kCheckpointChunk.with(encodeCheckpoint(fingerprint, now)));
      }};
  job.monitor().throwIfStopped();
  fitRadiance(progress, photos, job.trainingBackend(), goal, job.monitor());
  return progress;
}

}  // namespace

Shots takeHeldOut(Shots& shots, int holdout) {
  Shots held, kept;
  for (size_t at = 0; at < shots.size(); ++at) (at % holdout == 0 ? held : kept).push_back(shots[at]);
  shots = std::move(kept);
  return held;
}

void fitPhotos(Job& job, const Path& input, const Path& output, const Options& options) {
  Shots shots = io::readCapture(input, options[kImages].value_or(Path()), io::Split::Train, job.monitor())
                    .photographed(job.monitor());
  Shots scored = options[kHoldout] ? takeHeldOut(shots, *options[kHoldout]) : Shots();
  if (shots.size() < 2) throw Error("it leaves {} photo to train on; depth needs at least two", shots.size());
  const double downscale = options[kDownscale].value_or(1);
  const Path checkpoint = Path(output).concat(".checkpoint");
  const RadianceProgress progress = train(job, io::readPhotos(shots, downscale, job.monitor()), checkpoint, options);

  const std::string payload = encodeRadiance(progress.model);
  ContainerWriter(output, 1).add(kRadianceChunk.with(payload));
  const bool interrupted = progress.done < 1;
  if (!interrupted) std::filesystem::remove(checkpoint);
  job["kind"] = "radiance";
  job["photos"] = shots.size();
  job["steps"] = progress.steps;
  job["samples"] = progress.samples;
  job.wrote(output, "a radiance field");
  uintmax_t sourceBytes = 0;
  for (const io::Capture::Shot& shot : shots) sourceBytes += std::filesystem::file_size(shot.file);
  job.compareSizes(std::filesystem::file_size(output), sourceBytes);
  job.say("  trained {} steps, {:.0f} million samples, on {} photos", progress.steps,
          static_cast<double>(progress.samples) / 1e6, shots.size());
  for (size_t view = 0; view < kTrainingViewsScored && !options[kHoldout]; ++view)
    scored.push_back(shots[view * shots.size() / kTrainingViewsScored]);
  if (!job.monitor().stopped())
    reportViews(job, decodeRadiance(payload), scored, downscale, options[kHoldout] ? "held-out" : "training", false);
  reportOutcome(job, limitsOf(job, options), std::filesystem::file_size(output), interrupted, "");
  if (interrupted) job.say("Run it again with --resume to go on from {}.", checkpoint.string());
}

void describeCapture(Job& job, const Path& path, const Options& options) {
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
