#pragma once

#include "api/job.hpp"
#include "core/view/camera.hpp"
#include "core/view/picture.hpp"
#include "io/points/point_file.hpp"

namespace skewfield::api {

/// A loaded .skf file. Each kind of field answers the jobs in its own way. Not public.
class Model {
 public:
  virtual ~Model() = default;

  /// Points in world space that a framed picture must show.
  virtual std::vector<Vec3d> outline(Job& job) const = 0;
  virtual void describe(Job& job) const = 0;
  virtual void bake(Job& job, const Path& output, const BakeOptions& options) const = 0;
  virtual Picture render(Job& job, const Camera& camera) const = 0;
  virtual io::Table query(Job& job, std::span<const Vec3d> points, const QueryOptions& options) const = 0;
  /// Reports the error against the file that it was fitted to.
  virtual void compare(Job& job, const Path& source) const = 0;
};

}  // namespace skewfield::api
