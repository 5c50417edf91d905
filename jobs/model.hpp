#pragma once

#include "core/view/camera.hpp"
#include "core/view/picture.hpp"
#include "io/usd/usd_stage.hpp"
#include "jobs/job.hpp"
#include "jobs/page/scene.hpp"

namespace skewfield {

/// The frames that a render may go through.
struct Playback {
  std::vector<int> frames;  ///< none if the model has none, or one moment was picked
  bool chosen = false;      ///< the options name them
};

/// A loaded .skf file. Each kind of field answers the jobs in its own way.
class Model {
 public:
  virtual ~Model() = default;

  virtual Contents describe(Job& job) const = 0;
  /// It claims whatever it writes, unless that is the output itself and the kind has no frames. With an empty output,
  /// the result holds an array or grids instead, if the kind has such a thing.
  virtual Result bake(Job& job, const Path& output, const Options& options) const = 0;
  /// The error of this, the file `model`, against what it was fitted to.
  virtual Result compare(Job& job, const Path& model, const Source& source, const Options& options) const = 0;
  /// Gives the job a miss for each way in which the model cannot stand for its source. With none, it has decoded the
  /// whole model. `target` holds only options that bound the error.
  virtual Result verify(Job& job, const Source& source, const Options& target) const = 0;
  /// Decodes whatever opening did not. Damage throws, or is given to the job as a miss.
  virtual void decodeAll(Job& /*job*/) const {}
  /// The solid that it stands for. Throws if there is none.
  virtual ClosedMesh solid(Job& /*job*/, const Options& /*options*/) const {
    throw Error("it holds no solid; give a distance field, one level set or a capture");
  }
  virtual Picture render(Job& job, const Camera& camera) const = 0;
  /// A camera that shows the model well.
  virtual Camera frame(Job& job, const Viewpoint& viewpoint, int width, int height) const = 0;

  virtual Playback playback(const Options& /*options*/) const { return {}; }
  /// One of those, with the same exposure as the others.
  virtual Picture renderFrame(Job& job, const Camera& camera, int /*frame*/) const { return render(job, camera); }
  /// For a page. It may stop short of its last frames once it is sure to pass the limit.
  virtual Scene scene(Job& job, const Options& options, const SceneLimits& limits) const;

  /// The grids and bounds of each frame that a bake would write, or nothing if only a bake can tell.
  virtual std::vector<io::UsdFrame> outline(Job& /*job*/, const Options& /*options*/) const { return {}; }

  /// Where it looks best from.
  virtual Viewpoint viewpoint() const { return {}; }
  /// How many degrees to either side of that it is worth looking from.
  virtual double sweep() const { return 180; }
  /// One framed picture, which with an empty output is the result's array.
  virtual Result writePicture(Job& job, const Path& output, const Options& options) const;
};

}  // namespace skewfield
