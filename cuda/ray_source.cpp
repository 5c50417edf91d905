#include "cuda/ray_source.hpp"

namespace skewfield::cuda {

DeviceRaySource::DeviceRaySource(const PhotoTable& photos, std::shared_ptr<const Stream> steps)
    : steps_(std::move(steps)),
      texels_(photos.photos().size()),
      masks_(texels_.size()),
      staged_(texels_.size()),
      uses_(texels_.size()),
      view_(photos.view(uses_.data(), nullptr)) {
  std::vector<PhotoPixels> pixels;
  for (size_t photo = 0; photo < texels_.size(); ++photo) {
    pixels.push_back({texels_[photo].assign(photos.photos()[photo].texels, *steps_),
                      masks_[photo].assign(photos.maskOf(photo), *steps_)});
  }
  view_.pixels = pixels_.assign(pixels, *steps_);
  view_.patches = patches_.assign(photos.patches(), *steps_);
  view_.errors = errors_.assign(photos.firstErrors(), *steps_);
  hitCount_.clear(*steps_);
}

const PhotosView& DeviceRaySource::viewForStep() {
  if (!pending_.empty()) {
    std::ranges::copy(pending_, staged_.data());
    uses_.startUpload({staged_.data(), pending_.size()}, *steps_);
    pending_.clear();
  }
  return view_;
}

const Hits& DeviceRaySource::downloadHits() {
  unsigned long long count = 0;
  hitCount_.download({&count, 1}, *steps_);
  hits_.positions.resize(std::min<size_t>(count, Hits::kMost));
  hits_.errors.resize(hits_.positions.size());
  if (count > 0) {
    hitPositions_.download(hits_.positions, *steps_);
    hitErrors_.download(hits_.errors, *steps_);
  }
  return hits_;
}

}  // namespace skewfield::cuda
