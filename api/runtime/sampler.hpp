#pragma once
// Reads any kind of model at points. It needs no OpenVDB, Embree or image library.

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "codec/container/container.hpp"
#include "core/base/vec3.hpp"
#include "core/field/backend.hpp"

namespace skewfield::api {

/// Safe to call from many threads.
class Sampler {
 public:
  virtual ~Sampler() = default;

  /// A name for each number that a point gives.
  virtual std::vector<std::string> channels() const = 0;
  virtual Box3d bounds() const = 0;
  /// In world space. `gradients` is empty, or receives that of the first channel.
  virtual void sample(std::span<const Vec3d> points, std::span<double> values, std::span<Vec3d> gradients) const = 0;
};

/// Which part of a model that has several.
struct Selection {
  std::vector<std::string> grids;
  std::optional<int> frame;
};

/// The back end must outlive it.
std::unique_ptr<Sampler> openSampler(const Container& file, const Selection& selection, const Backend& backend);

/// Throws if a selection is made of a model that has no such parts.
void checkSelection(const Container& file, const Selection& selection);

}  // namespace skewfield::api
