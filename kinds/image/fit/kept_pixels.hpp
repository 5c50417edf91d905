#pragma once

#include "kinds/image/model/image_field.hpp"

namespace skewfield {

/// What a field's fit holds of an image, in bounded memory: pixels to train on, and whole rows to measure on. Of a
/// small image, both are all of it.
class KeptPixels {
 public:
  /// `nextRow` gives each row in turn. Throws if a colour is outside its range in `colours`. Alpha's range is found.
  KeptPixels(const PixelMapping& colours, const std::function<std::vector<float>()>& nextRow);

  const PixelMapping& mapping() const { return mapping_; }
  size_t count() const { return codes_.size() / mapping_.channels.size(); }
  /// Writes its numbers.
  PixelPlace pixel(size_t index, float* numbers) const;
  /// Ascending.
  const std::vector<int>& measuredRows() const { return rows_; }
  const std::vector<float>& measuredNumbers() const { return measured_; }

 private:
  /// Among all of the image's.
  size_t placeOf(size_t index) const;

  PixelMapping mapping_;
  std::vector<PixelMapping::Channel> ranges_;  ///< of the codes
  size_t stride_;
  std::vector<uint16_t> codes_;
  std::vector<int> rows_;
  std::vector<float> measured_;
};

}  // namespace skewfield
