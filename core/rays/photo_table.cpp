#include "core/rays/photo_table.hpp"

#include "core/base/parallel.hpp"

namespace skewfield {

PhotoTable::PhotoTable(std::span<const Photo> photos, const Box3d& bounds, bool unbounded)
    : photos_(photos), bounds_(bounds), unbounded_(unbounded), masks_(photos.size()), pixels_(photos.size()) {
  parallelFor(photos.size(), [&](size_t index) {
    const std::vector<bool>& masked = photos[index].masked;
    masks_[index].resize((masked.size() + 31) / 32);
    for (size_t at = 0; at < masked.size(); ++at) masks_[index][at / 32] |= (masked[at] ? 1U : 0U) << at % 32;
    pixels_[index] = {photos[index].texels.data(), masked.empty() ? nullptr : masks_[index].data()};
  });
  for (uint32_t index = 0; index < photos.size(); ++index) {
    for (int top = 0; top < photos[index].camera.height; top += kErrorPatchSide) {
      for (int left = 0; left < photos[index].camera.width; left += kErrorPatchSide)
        patches_.push_back({index, static_cast<uint16_t>(left), static_cast<uint16_t>(top)});
    }
  }
}

std::vector<float> PhotoTable::firstErrors() const {
  constexpr size_t kPatchesPerTask = 1024;
  std::vector<float> errors(patches_.size(), kUnknownError);
  parallelRuns(patches_.size(), kPatchesPerTask, [&](size_t begin, size_t end) {
    for (size_t at = begin; at < end; ++at) {
      const auto [index, left, top] = patches_[at];
      const Photo& photo = photos_[index];
      bool clear = true;
      for (int y = top; clear && y < std::min(top + kErrorPatchSide, photo.camera.height); ++y) {
        clear = std::all_of(&photo.at(left, y), &photo.at(0, y) + std::min(left + kErrorPatchSide, photo.camera.width),
                            [](const Photo::Texel& texel) { return Photo::alpha(texel) == 0; });
      }
      if (clear) errors[at] = 0;
    }
  });
  return errors;
}

}  // namespace skewfield
