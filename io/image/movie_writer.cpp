#include "io/image/movie_writer.hpp"

#include "io/identity/file_identity.hpp"
#include "io/image/image_file.hpp"
#include "io/solve/program.hpp"

namespace skewfield::io {
namespace {

/// Of x264: about where its loss stops showing in smoke.
constexpr const char* kRateFactor = "16";

}  // namespace

MovieWriter::MovieWriter(const Path& path, double framesPerSecond, const Monitor& monitor)
    : path_(path), framesPerSecond_(framesPerSecond), monitor_(monitor) {
  kFfmpeg.run({"-version"}, monitor);
}

void MovieWriter::add(const Picture& picture) {
  width_ = picture.width, height_ = picture.height;
  pictures_.write(writePicture({}, picture).bytes);
}

void MovieWriter::commit() {
  AtomicFile movie(path_);
  // With its prefix no name is taken for a flag or an address.
  const auto nameOf = [](const AtomicFile& file) {
    return "file:" + std::filesystem::absolute(file.temporaryPath()).string();
  };
  // Players want even sides, and half as many samples of the colours. The index goes first, and holds the mark.
  kFfmpeg.run({"-nostdin",
               "-v",
               "error",
               "-f",
               "rawvideo",
               "-pixel_format",
               "rgba",
               "-video_size",
               fmt::format("{}x{}", width_, height_),
               "-framerate",
               fmt::format("{}", framesPerSecond_),
               "-i",
               nameOf(pictures_),
               "-vf",
               "pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709,format=yuv420p",
               "-colorspace",
               "bt709",
               "-color_primaries",
               "bt709",
               "-color_trc",
               "iec61966-2-1",
               "-crf",
               kRateFactor,
               "-metadata",
               fmt::format("comment={}", kWriterMark),
               "-movflags",
               "+faststart",
               "-f",
               "mp4",
               "-y",
               nameOf(movie)},
              monitor_);
  movie.commit();
}

}  // namespace skewfield::io
