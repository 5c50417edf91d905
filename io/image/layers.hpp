#pragma once

#include <OpenImageIO/imageio.h>

namespace skewfield::io {

/// The channels of a file that make its picture.
struct Layer {
  int part = 0;
  std::vector<int> colours;  ///< one or three
  int alpha = -1;
  std::string name;  ///< empty unless the file has several to choose from
  int leftOut = 0;   ///< channels
};

/// Of a render's passes, the finished picture. Leaves the file at that layer's part.
Layer chooseLayer(OIIO::ImageInput& input);

}  // namespace skewfield::io
