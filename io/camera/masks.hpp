#pragma once
// Which pixels of a photo say nothing of the scene, or show none of the subject.

#include "io/camera/capture.hpp"

namespace skewfield::io {

/// By its name, as instant-ngp keeps one beside a photo.
bool isDynamicMask(const Path& file);

/// Fills in each shot's mask: the one that its camera file names, COLMAP's in masks/, or instant-ngp's. Judges
/// their kind from a few of them.
void findMasks(Capture& capture);

/// For a photo that is upright and at its final size. Around a subject it becomes clear. Otherwise a pixel is
/// masked if any part of it is, unless its alpha says that it is empty.
void readMask(const Capture::Shot& shot, Photo& photo);

/// Undistortion leaves clear pixels along the edges. If every photo's are only there, they are masked and not taken for
/// empty space. Returns whether there were any.
bool maskClearBorders(std::span<Photo> photos);

}  // namespace skewfield::io
