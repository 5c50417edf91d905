// Scores a radiance field against photos.
#include "core/view/photo_agreement.hpp"
#include "kinds/radiance/jobs/radiance_jobs.hpp"
#include "kinds/radiance/jobs/view_probe.hpp"
#include "kinds/radiance/jobs/view_score.hpp"

namespace skewfield {
namespace {

/// A convention is told from this many photos, if it takes away this much of their error.
constexpr size_t kPhotosForConvention = 3;
constexpr double kClearlyLessError = 0.4;

}  // namespace

void mendPosesBy(Job& job, const RadianceModel& model, Shots& shots) {
  const auto renderer = model.renderer(job.backend());
  const ViewProbe probe(model, *renderer);
  const auto errorOf = [&](std::span<const Photo> photos) {
    double sum = 0;
    for (const Photo& photo : photos) sum += probe.errorOf(photo);
    return sum;
  };
  const auto first = std::span(shots).first(std::min(shots.size(), kPhotosForConvention));
  const PoseConvention convention = findConvention(first, thumbnailsOf(io::readPhotos(first, 1, {}), kAgreementSide),
                                                   errorOf, kClearlyLessError, job.monitor());
  for (io::Capture::Shot& shot : shots) convention.mend(shot);
}

double reportViews(Job& job, const RadianceModel& model, const Shots& shots, double downscale, std::string_view which,
                   bool listEach) {
  const auto renderer = model.renderer(job.backend());
  const auto count = static_cast<double>(shots.size());
  const Monitor quiet{{}, {}, listEach ? job.monitor().wantsStop : nullptr};
  const auto scoreOf = [&](const Photo& photo) {
    return scoreView(renderRadiance(model, *renderer, photo.camera, quiet), photo);
  };
  ViewScore mean{}, meanAdjusted{};
  for (size_t at = 0; at < shots.size(); ++at) {
    job.monitor().progress("scoring", static_cast<double>(at) / count);
    const Photo photo = std::move(io::readPhotos({&shots[at], 1}, downscale, quiet)[0]);
    const std::optional<Photo> better = ViewProbe(model, *renderer).adjusted(photo);
    const ViewScore score = scoreOf(photo), adjusted = better ? scoreOf(*better) : score;
    job["views"].push_back({{"name", photo.name},
                            {"psnr", score.psnr},
                            {"ssim", score.ssim},
                            {"adjusted_psnr", adjusted.psnr},
                            {"adjusted_ssim", adjusted.ssim}});
    if (listEach) job.say("  view    {:5.2f} dB  SSIM {:.3f}  {}", score.psnr, score.ssim, photo.name);
    mean = {mean.psnr + score.psnr / count, mean.ssim + score.ssim / count};
    meanAdjusted = {meanAdjusted.psnr + adjusted.psnr / count, meanAdjusted.ssim + adjusted.ssim / count};
  }
  job["psnr"] = mean.psnr;
  job["ssim"] = mean.ssim;
  job["adjusted_psnr"] = meanAdjusted.psnr;
  job["adjusted_ssim"] = meanAdjusted.ssim;
  job.say("  error   {:.2f} dB and SSIM {:.3f}, the mean of {} {} photos", mean.psnr, mean.ssim, shots.size(), which);
  if (meanAdjusted.psnr != mean.psnr)
    job.say("          {:.2f} dB and SSIM {:.3f} once each photo's pose and exposure are adjusted to the field",
            meanAdjusted.psnr, meanAdjusted.ssim);
  return mean.psnr;
}

}  // namespace skewfield
