#pragma once

#include <string>
#include <vector>

namespace skewfield::io {

/// One of an EXR's parts.
struct ImagePart {
  std::string name;
  std::vector<std::string> channels;
};

/// The channels of a file that make its picture.
struct Layer {
  int part = 0;
  std::vector<std::string> colours;  ///< one or three
  std::string alpha;                 ///< or empty
  std::string name;                  ///< empty unless the file has several to choose from
  int leftOut = 0;                   ///< channels
};

/// Of a render's passes, the finished picture. It has no colours if the file has no channels.
Layer chooseLayer(const std::vector<ImagePart>& parts);

}  // namespace skewfield::io
