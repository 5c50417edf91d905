#pragma once

#include "api/job.hpp"
#include "core/view/camera.hpp"
#include "core/view/picture.hpp"

namespace skewfield::api {

/// A loaded .skf file. Each kind of field answers the jobs in its own way. Not public.
class Model {
 public:
  virtual ~Model() = default;

  virtual void describe(Job& job) const = 0;
  virtual void bake(Job& job, const Path& output, const BakeOptions& options) const = 0;
  /// Reports the error against the file that it was fitted to.
  virtual void compare(Job& job, const Path& source, const EvaluateOptions& options) const = 0;
  virtual Picture render(Job& job, const Camera& camera) const = 0;
  /// A camera that shows the model well.
  virtual Camera frame(Job& job, const Viewpoint& viewpoint, int width, int height) const = 0;

  /// Where it looks best from.
  virtual Viewpoint viewpoint() const { return {}; }
  /// How many degrees to either side of that it is worth looking from.
  virtual double sweep() const { return 180; }
  /// Writes and reports one framed picture.
  virtual void writePicture(Job& job, const Path& output, const RenderOptions& options) const;
};

/// Writes one picture, a turntable or the views of a camera file, as the options ask.
void renderModel(Job& job, const Model& model, const Path& output, const RenderOptions& options);

}  // namespace skewfield::api
