#pragma once

#include "core/base/monitor.hpp"
#include "core/file/atomic_file.hpp"
#include "core/view/picture.hpp"

namespace skewfield::io {

inline bool isMovieFile(const Path& path) { return extensionOf(path) == ".mp4"; }

/// Writes H.264 through ffmpeg. The pictures wait beside the output, unpacked, until `commit`.
class MovieWriter {
 public:
  /// Throws at once if ffmpeg is not installed.
  MovieWriter(const Path& path, double framesPerSecond, const Monitor& monitor);

  /// Each must be opaque, and of the same size.
  void add(const Picture& picture);
  void commit();

 private:
  Path path_;
  double framesPerSecond_;
  const Monitor& monitor_;
  AtomicFile pictures_{path_};
  int width_ = 0, height_ = 0;
};

}  // namespace skewfield::io
