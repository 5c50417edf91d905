#pragma once

#include "core/rays/drawing.hpp"

namespace skewfield {

/// Photos, laid out for drawing rays from.
class PhotoTable {
 public:
  /// The photos must outlive it. `bounds` are the subject's.
  PhotoTable(std::span<const Photo> photos, const Box3d& bounds, bool unbounded);
  PhotoTable(const PhotoTable&) = delete;
  PhotoTable& operator=(const PhotoTable&) = delete;

  std::span<const Photo> photos() const { return photos_; }
  std::span<const ErrorPatch> patches() const { return patches_; }
  /// For each patch. One that is clear starts as well matched, since it would take many wasted rays to learn that.
  std::vector<float> firstErrors() const;
  /// Empty if the photo has no mask.
  std::span<const uint32_t> maskOf(size_t photo) const { return masks_[photo]; }
  /// In the host's memory, with a use for each photo and an error for each patch.
  PhotosView view(const PhotoUse* uses, float* errors) const {
    return {bounds_, unbounded_, pixels_.data(), uses, patches_.data(), errors, static_cast<uint32_t>(patches_.size())};
  }

 private:
  std::span<const Photo> photos_;
  Box3d bounds_;
  bool unbounded_;
  std::vector<ErrorPatch> patches_;
  std::vector<std::vector<uint32_t>> masks_;
  std::vector<PhotoPixels> pixels_;
};

}  // namespace skewfield
