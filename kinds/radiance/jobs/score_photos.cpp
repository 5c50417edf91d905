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

ViewScores scoreViews(Job& job, const RadianceModel& model, const Shots& shots, double downscale, std::string which,
                      bool stoppable) {
  // A photo is decoded by one thread, and more of them would only take memory.
  constexpr size_t kPhotosReadAtOnce = 4;
  const auto renderer = model.renderer(job.backend());
  const auto count = static_cast<double>(shots.size());
  const Monitor quiet{{}, {}, stoppable ? job.monitor().wantsStop : nullptr};
  const auto scoreOf = [&](const Photo& photo) {
    return scoreView(renderRadiance(model, *renderer, photo.camera, quiet), photo);
  };
  ViewScores scores{.mean = {std::move(which)}};
  std::vector<Photo> read;
  for (size_t at = 0; at < shots.size(); ++at) {
    job.monitor().progress("scoring", static_cast<double>(at) / count);
    if (at % kPhotosReadAtOnce == 0)
      read = io::readPhotos(std::span(shots).subspan(at, std::min(kPhotosReadAtOnce, shots.size() - at)), downscale,
                            quiet);
    const Photo photo = std::move(read[at % kPhotosReadAtOnce]);
    const std::optional<Photo> better = ViewProbe(model, *renderer).adjusted(photo);
    const ViewScore score = scoreOf(photo), adjusted = better ? scoreOf(*better) : score;
    using View = ViewScores::View;
    const View& view =
        scores.views.emplace_back(View{photo.name, score.psnr, score.ssim, adjusted.psnr, adjusted.ssim});
    for (double View::*measure : {&View::psnr, &View::ssim, &View::adjustedPsnr, &View::adjustedSsim})
      scores.mean.*measure += view.*measure / count;
  }
  return scores;
}

}  // namespace skewfield
