#pragma once

#include "core/view/photo.hpp"
#include "core/view/picture.hpp"

namespace skewfield {

struct ViewScore {
  double psnr, ssim;
};

/// Both pictures are laid on white, in the sRGB encoding. SSIM is that of Wang et al. (2004), with their Gaussian
/// window, averaged over the channels.
ViewScore scoreView(const Picture& picture, const Photo& photo);

}  // namespace skewfield
