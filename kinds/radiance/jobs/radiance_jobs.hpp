#pragma once

#include "codec/container/container.hpp"
#include "jobs/model.hpp"
#include "jobs/model_output.hpp"
#include "kinds/radiance/jobs/camera_checks.hpp"
#include "kinds/radiance/model/radiance_model.hpp"

namespace skewfield {

inline const Option<int> kHoldout{"--holdout", parse::integer("N", 2, 1'000'000),
                                  "Keep every Nth photo out of the fit, and score those"};
inline const Option<bool> kResume{"--resume", parse::flag(),
                                  "Go on from the checkpoint beside the model, even with another budget or seed"};
inline const Option<io::MaskKind> kMasks{
    "--masks",
    parse::choice<io::MaskKind>({{"subject", io::MaskKind::Subject}, {"obstacles", io::MaskKind::Obstacles}}),
    "Whether masks outline the subject, or hide things such as passers-by (default: judged from the masks)"};

/// Those that have a photo, with their masks taken as the options say.
Shots shotsOf(const io::Capture& capture, const Options& options, const Monitor& monitor);

Result fitPhotos(Job& job, const Source& source, ModelOutput& output, const Options& options);
Result describeCapture(Job& job, const Path& path, const Options& options);

/// Moves the first of every `holdout` shots into the result.
Shots takeHeldOut(Shots& shots, int holdout);
/// Reads the cameras' matrices in the way that suits the model, with a note if that is not NeRF's.
void mendPosesBy(Job& job, const RadianceModel& model, Shots& shots);
/// `which` is such as "held-out". The work goes on to its end unless it is `stoppable`.
ViewScores scoreViews(Job& job, const RadianceModel& model, const Shots& shots, double downscale, std::string which,
                      bool stoppable);

}  // namespace skewfield
