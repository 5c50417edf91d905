#pragma once
// Photos or a video with no cameras, and the cameras that were found for them.

#include <vector>

#include "core/base/monitor.hpp"
#include "core/file/files.hpp"

namespace skewfield::io {

/// True for a video, and for a folder of photos that holds no cameras and no volumes.
bool isFootage(const Path& path);

/// Those of a folder, or of its images/ or input/, in the order of their names. Notes any that cannot be read.
std::vector<Path> photosIn(const Path& folder, const Monitor& monitor);

/// Where those are, which holds even if the folder has moved since its cameras were found. Empty for a video.
Path photoFolderOf(const Path& footage);

/// The transforms.json of the footage, beside the model. Throws unless an earlier fit left one that is still good.
Path camerasFoundFor(const Path& footage, const Path& model);
/// The same, but finds the cameras if it must. Notes how many photos were placed, and names the others.
Path findCameras(const Path& footage, const Path& model, const Monitor& monitor);

}  // namespace skewfield::io
