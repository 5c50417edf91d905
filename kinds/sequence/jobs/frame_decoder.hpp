#pragma once

#include <set>

#include "kinds/sequence/jobs/motion.hpp"
#include "kinds/sequence/model/field_timeline.hpp"

namespace skewfield {

/// The chosen grids of a sequence, at any of its times. Each call throws LostFrames if damage keeps it from its frame.
class FrameDecoder {
 public:
  FrameDecoder(Container file, std::vector<std::string> grids) : file_(std::move(file)), grids_(std::move(grids)) {}
  FrameDecoder(const FrameDecoder&) = delete;
  FrameDecoder& operator=(const FrameDecoder&) = delete;

  SequenceFile& file() { return file_; }
  const std::vector<int>& frames() const { return file_.frames(); }
  bool isContinuous() const { return timeline_.isContinuous(); }

  StoredVolume at(double time) { return timeline_.at(time, grids_); }
  /// One of the grids that `at` gave for that time.
  static VoxelGrid decode(double time, const StoredGrid& grid, const Backend& backend,
                          const std::optional<Box3d>& crop = {}, std::optional<double> voxelSize = {});
  static std::string read(double time, const CarriedGrid& grid);
  /// Blends the two frames around the time, and keeps them for the next. It follows a velocity that is not chosen too.
  Volume between(double time, const Backend& backend);

 private:
  SequenceFile file_;
  FieldTimeline timeline_{file_};
  std::vector<std::string> grids_;
  std::map<int, Volume> decoded_;
  std::pair<std::optional<int>, std::unique_ptr<const Motion>> motion_;  ///< from a frame to the next
};

/// Gathers the frames that damage has cost, while the work goes on with the rest.
class Losses {
 public:
  /// False if the frame is lost.
  bool attempt(int frame, const std::function<void()>& work);
  bool any() const { return !frames_.empty(); }
  /// Names every frame, and the first cause.
  std::string text() const;

 private:
  std::set<int> frames_;
  std::string cause_;
};

}  // namespace skewfield
