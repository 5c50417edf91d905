#pragma once
// A model as one HTML file, which draws it in WebGL2 and needs no server or network.

#include "jobs/model.hpp"

namespace skewfield {

/// What a page says of its model.
struct Caption {
  std::string name, kind;
  uint64_t bytes = 0;
  ModelError error;
};

inline bool isPageFile(const Path& path) { return extensionOf(path) == ".html"; }

/// It opens on the view of `camera`, which looks from `viewpoint`. The output must have been claimed.
Result writePage(Job& job, const Model& model, const Caption& caption, const Camera& camera, const Viewpoint& viewpoint,
                 const Path& output, const Options& options);

}  // namespace skewfield
