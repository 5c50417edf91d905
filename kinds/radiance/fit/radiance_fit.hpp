#pragma once

#include "core/base/monitor.hpp"
#include "kinds/radiance/fit/capture_refiner.hpp"
#include "kinds/radiance/fit/survey.hpp"
#include "kinds/radiance/model/radiance_model.hpp"
#include "train/budget.hpp"

namespace skewfield {

/// A fit part of the way through: all that a checkpoint holds.
struct RadianceProgress {
  RadianceModel model;
  double finestResolution = 0;
  double done = 0;  ///< from 0 to 1
  int stage = 0;
  long steps = 0;
  uint64_t samples = 0;  ///< that went through the network
  uint64_t hits = 0;     ///< rays that met something
  float penalty = 0;
  std::vector<PhotoState> photos;
};

RadianceProgress startRadiance(std::span<const Photo> photos, const SceneSurvey& survey, Lattice lattice,
                               uint64_t seed);

/// Called now and then, and when the monitor ends the fit early.
using SaveProgress = std::function<void(const RadianceProgress&)>;

/// Photos that are kept out of most of a fit, so that it has a fair score, and then join it.
struct Trial {
  std::vector<size_t> photos;
  /// Called once, just before they join, unless the fit ends or resumes later than that.
  std::function<void(const RadianceModel&)> score;
};

/// Trains to the end, or until the monitor asks, and leaves the model quantised and within the size. Returns it as a
/// radiance chunk's payload. The budget needs a size, and seconds for what is left of the fit or steps for all of it.
std::string fitRadiance(RadianceProgress& progress, std::span<const Photo> photos, const Backend& backend,
                        const FitSettings& settings, const Trial& trial, const SaveProgress& save,
                        const Monitor& monitor);

}  // namespace skewfield
