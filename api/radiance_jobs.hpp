#pragma once

#include "api/model.hpp"
#include "codec/container/container.hpp"
#include "io/camera/capture.hpp"
#include "kinds/radiance/model/radiance_model.hpp"

namespace skewfield::api {

void fitPhotos(Job& job, const Path& input, const Path& output, const FitOptions& options);
void describeCapture(Job& job, const Path& path, const Path& images);
std::unique_ptr<Model> radianceModel(const Container& file);

using Shots = std::vector<io::Capture::Shot>;

/// Moves the first of every `holdout` shots into the result.
Shots takeHeldOut(Shots& shots, int holdout);
/// Reports each view's PSNR and SSIM, and their means. `which` is such as "held-out".
void reportViews(Job& job, const RadianceModel& model, const Shots& shots, double downscale, std::string_view which,
                 bool listEach);

}  // namespace skewfield::api
