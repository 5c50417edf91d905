#pragma once

#include "core/view/camera.hpp"
#include "core/view/picture.hpp"
#include "jobs/job.hpp"

namespace skewfield {

/// A loaded .skf file. Each kind of field answers the jobs in its own way.
class Model {
 public:
  virtual ~Model() = default;

  virtual void describe(Job& job) const = 0;
  /// It claims whatever it writes, unless that is the output itself and the kind has no frames.
  virtual void bake(Job& job, const Path& output, const Options& options) const = 0;
  /// Reports the error of this, the file `model`, against the file that it was fitted to.
  virtual void compare(Job& job, const Path& model, const Path& source, const Options& options) const = 0;
  /// Gives the job a miss for each way in which the model cannot stand for its source. With none, it has decoded the
  /// whole model. `target` holds only options that bound the error.
  virtual void verify(Job& job, const Path& source, const Options& target) const = 0;
  /// Decodes whatever opening did not. Damage throws, or is given to the job as a miss.
  virtual void decodeAll(Job& /*job*/) const {}
  virtual Picture render(Job& job, const Camera& camera) const = 0;
  /// A camera that shows the model well.
  virtual Camera frame(Job& job, const Viewpoint& viewpoint, int width, int height) const = 0;

  /// Where it looks best from.
  virtual Viewpoint viewpoint() const { return {}; }
  /// How many degrees to either side of that it is worth looking from.
  virtual double sweep() const { return 180; }
  /// Writes and reports one framed picture.
  virtual void writePicture(Job& job, const Path& output, const Options& options) const;
};

}  // namespace skewfield
