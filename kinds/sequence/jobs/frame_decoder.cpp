#include "kinds/sequence/jobs/frame_decoder.hpp"

#include "core/voxels/grid_names.hpp"
#include "kinds/sequence/jobs/blend.hpp"
#include "kinds/sequence/jobs/velocity.hpp"

namespace skewfield {
namespace {

template <typename Work>
auto inFrame(double time, const Work& work) {
  try {
    return work();
  } catch (const DeviceError&) {
    throw;
  } catch (const Error& error) {
    throw LostFrames("{}, in frame {}", error.what(), time);
  }
}

}  // namespace

VoxelGrid FrameDecoder::decode(double time, const StoredGrid& grid, const Backend& backend,
                               const std::optional<Box3d>& crop, std::optional<double> voxelSize) {
  return inFrame(time, [&] { return grid.decode(backend, crop, voxelSize); });
}

std::string FrameDecoder::read(double time, const CarriedGrid& grid) { return inFrame(time, grid.read); }

Volume FrameDecoder::between(double time, const Backend& backend) {
  const int later = *std::ranges::lower_bound(frames(), time - 1e-9),
            earlier = *(std::ranges::upper_bound(frames(), time + 1e-9) - 1);
  decoded_.erase(decoded_.begin(), decoded_.lower_bound(earlier));
  for (const int number : {earlier, later}) {
    if (decoded_.contains(number)) continue;
    StoredVolume stored = timeline_.at(number, {});
    std::vector<std::string> wanted = grids_;
    for (const StoredGrid& grid : stored.grids) {
      if (!grids_.empty() && isVelocity(grid.header)) wanted.push_back(grid.header.name());
    }
    keepMatching(stored, wanted);
    Volume volume{{}, stored.metadata, stored.carried};
    for (const StoredGrid& grid : stored.grids) volume.grids.push_back(decode(number, grid, backend));
    decoded_[number] = std::move(volume);
  }
  if (earlier != later && motion_.first != earlier)
    motion_ = {earlier, Motion::between(decoded_[earlier], decoded_[later])};
  Volume volume = earlier == later ? decoded_[later]
                                   : volumeBetween(decoded_[earlier], decoded_[later],
                                                   (time - earlier) / (later - earlier), motion_.second.get());
  // Labels count among the grids that are here, so the chosen ones are told from the rest by name.
  std::vector<std::string> chosen = namesOf(at(time - earlier <= later - time ? earlier : later).grids);
  std::ranges::copy(grids_, std::back_inserter(chosen));
  if (!grids_.empty()) keepMatching(volume, chosen);
  return volume;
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
