#include "kinds/sequence/jobs/frame_decoder.hpp"

#include "kinds/sequence/jobs/blend.hpp"

namespace skewfield {

VoxelGrid FrameDecoder::decode(double time, const StoredGrid& grid, const Backend& backend,
                               const std::optional<Box3d>& crop, std::optional<double> voxelSize) {
  try {
    return grid.decode(backend, crop, voxelSize);
  } catch (const DeviceError&) {
    throw;
  } catch (const Error& error) {
    throw LostFrames("{}, in frame {}", error.what(), time);
  }
}

Volume FrameDecoder::between(double time, const Backend& backend, const std::optional<Box3d>& crop) {
  const std::vector<int>& frames = header().frames;
  const int later = *std::ranges::lower_bound(frames, time - 1e-9),
            earlier = *(std::ranges::upper_bound(frames, time + 1e-9) - 1);
  decoded_.erase(decoded_.begin(), decoded_.lower_bound(earlier));
  for (const int number : {earlier, later}) {
    if (decoded_.contains(number)) continue;
    const StoredVolume stored = at(number);
    Volume volume{{}, stored.metadata};
    for (const StoredGrid& grid : stored.grids) volume.grids.push_back(decode(number, grid, backend, crop));
    decoded_[number] = std::move(volume);
  }
  return earlier == later ? decoded_[later]
                          : volumeBetween(decoded_[earlier], decoded_[later], (time - earlier) / (later - earlier));
}

bool Losses::attempt(int frame, const std::function<void()>& work) {
  try {
    work();
    return true;
  } catch (const LostFrames& error) {
    if (frames_.empty()) cause_ = error.what();
    frames_.insert(frame);
    return false;
  }
}

std::string Losses::text() const {
  return fmt::format("{} {} {} lost: {}", frames_.size() == 1 ? "frame" : "frames",
                     runsText(runsOf(std::vector(frames_.begin(), frames_.end()))), frames_.size() == 1 ? "is" : "are",
                     cause_);
}

}  // namespace skewfield
