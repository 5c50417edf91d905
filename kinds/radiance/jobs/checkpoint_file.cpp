#include "kinds/radiance/jobs/checkpoint_file.hpp"

#include "kinds/radiance/jobs/radiance_jobs.hpp"

namespace skewfield {
namespace {

/// The fingerprint of the whole command. A checkpoint of 0.2.0 lacks it, and suits any budget.
constexpr Chunk kCommandChunk{"CMD ", "fnv3", 3, {}, false};
/// A fingerprint reads a sample of each photo. The stride is prime, so that the sample does not fall in columns.
constexpr size_t kTexelStride = 101;

uint64_t fingerprintOf(std::span<const Photo> photos, const Options& options) {
  Fingerprint print;
  // Checkpoints of format 1 hold these two in this form.
  print.add(options[kCrop].value_or(Box3d{{}, {}})).add(static_cast<int32_t>(latticeOf(options)));
  // A fit may resume with another budget or seed, and the photos below stand for the options that pick them.
  options.addToFingerprint(print, {&kCrop, &kLattice, &kQuality, &kMaxSize, &kTime, &kSteps, &kSeed, &kResume, &kImages,
                                   &kMasks, &kHoldout, &kDownscale, &kOverwrite});
  for (const Photo& photo : photos) {
    const Camera& camera = photo.camera;
    print.add(std::array{camera.position, camera.forward, camera.up, Vec3d{camera.focalX, camera.centreX, camera.k1}});
    for (size_t at = 0; at < photo.texels.size(); at += kTexelStride) print.add(photo.texels[at]);
  }
  return print.value();
}

std::string bytesOfPrint(uint64_t fingerprint) {
  ByteWriter writer;
  writer.put(fingerprint);
  return writer.bytes();
}

}  // namespace

CheckpointFile::CheckpointFile(Job& job, const Path& model, std::span<const Photo> photos, const Options& options)
    : photos_(fingerprintOf(photos, options)) {
  Fingerprint print;
  options.addToFingerprint(print.add(photos_), {&kResume, &kImages, &kOverwrite});
  command_ = print.value();
  const Path usual = Path(model).concat(".checkpoint"),
             own = Path(model).concat(fmt::format(".{:08x}.checkpoint", static_cast<uint32_t>(command_)));
  removeLeftovers(std::array{usual, own});
  const bool asked = options.has(kResume);
  if (tryToResume(own, false) || tryToResume(usual, asked)) {
    job.monitor().note(
        fmt::format("resuming at {:.0f}%, after {} steps", 100 * progress_.value().done, progress_.value().steps));
    return;
  }
  path_ = hasContent(usual) ? own : usual;
  if (asked && path_ == own) {
    aboutFile(usual, [&] { decodeCheckpointFile(Container::open(usual)); });
    throw FileError(usual,
                    "it was made with other photos, or another --holdout, --downscale, --crop or --lattice; leave out "
                    "--resume to start afresh");
  }
  if (asked) job.monitor().note(fmt::format("there is no {}, so the fit starts afresh", usual.string()));
  if (path_ == own)
    job.monitor().note(
        fmt::format("{} is not this command's, so it is left alone, and the fit starts afresh", usual.string()));
}

bool CheckpointFile::tryToResume(const Path& path, bool anyBudget) try {
  const Container file = Container::open(path);
  if (!anyBudget && file.readOptional(kCommandChunk).value_or(bytesOfPrint(command_)) != bytesOfPrint(command_))
    return false;
  Checkpoint saved = decodeCheckpointFile(file);
  if (saved.fingerprint != photos_) return false;
  path_ = path;
  progress_ = std::move(saved.progress);
  return true;
} catch (const Error&) {
  return false;
}

void CheckpointFile::save(const RadianceProgress& progress) const {
  writeFile(path_, writeContainer({kCheckpointChunk.with(encodeCheckpoint(photos_, progress)),
                                   kCommandChunk.with(bytesOfPrint(command_))}));
}

void CheckpointFile::remove() const { std::filesystem::remove(path_); }

}  // namespace skewfield
