#pragma once

#include "jobs/job.hpp"
#include "kinds/volume/jobs/volume_stage.hpp"

namespace skewfield {

/// Grids as the channels of an array, a 3D texture or an atlas. Every frame gets the same box, channels and scale, so
/// that an engine can play them.
class DenseBake {
 public:
  static bool writes(const Path& output) { return io::isDenseFile(output) || io::isAtlasFile(output); }

  /// It looks through all the frames, and passes over those that are damaged. `adjust` is what a bake will do to the
  /// values of each grid.
  DenseBake(Job& job, std::span<const int> numbers, const VolumeStage::Frames& frames, const Path& output,
            const Options& options, const std::function<void(VoxelGrid&)>& adjust = {});

  /// Writes one frame and its bounds file. A grid that it lacks is all background. Safe to call from many threads.
  void write(const Path& path, std::vector<VoxelGrid> grids) const;
  Written written(const Path& path, uint64_t bytes) const;

 private:
  struct Track {
    std::string label;
    GridHeader header;
    Range range;
  };

  void chooseChannels();

  std::vector<Track> tracks_;
  io::DenseGrid grid_;
  io::DenseContents contents_;
};

}  // namespace skewfield
