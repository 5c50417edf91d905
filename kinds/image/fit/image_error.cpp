#include "kinds/image/fit/image_error.hpp"

namespace skewfield {
namespace {

/// In pixels. A wavelet's ringing reaches about this far from an edge, which should excuse it.
constexpr int kNeighbourhoodSide = 16;
/// Variation under this share of the peak is a camera's noise in the shadows, which a wavelet may smooth away.
constexpr double kSensorNoise = 1e-3;

std::vector<int> neighbourhoodEnds(int pixels) {
  std::vector<int> ends;
  for (int tile = 0; tile < ImageHeader::tilesIn(pixels); ++tile) {
    const int end = ImageHeader::tileStart(pixels, tile + 1);
    for (int start = ImageHeader::tileStart(pixels, tile); start < end; start += kNeighbourhoodSide)
      ends.push_back(std::min(end, start + kNeighbourhoodSide));
  }
  return ends;
}

}  // namespace

ImageMeter::ImageMeter(const ImageTraits& traits, int width, int height)
    : traits_(traits),
      width_(width),
      columnEnds_(neighbourhoodEnds(width)),
      rowEnds_(neighbourhoodEnds(height)),
      rows_(traits.colours.size()) {
  const double halfLevel = traits.format.isFloat() ? 0 : 0.5 / traits.format.white();
  for (const Survey& survey : traits.colours)
    errors_.emplace_back(survey, -HUGE_VAL, std::max(halfLevel, kSensorNoise * survey.peak));
}

void ImageMeter::add(const float* source, size_t sourceStride, const float* result, size_t resultStride) {
  Rows& rows = rows_[added_++ % rows_.size()];
  for (int x = 0; x < width_; ++x) {
    rows.source.push_back(surveyedNumber(traits_.format, source[x * sourceStride]));
    rows.result.push_back(surveyedNumber(traits_.format, result[x * resultStride]));
  }
  if (added_ == rowEnds_[band_] * rows_.size()) measureRows();
}

void ImageMeter::measureRows() {
  std::vector<double> source, result;
  for (size_t colour = 0; colour < rows_.size(); ++colour) {
    Rows& rows = rows_[colour];
    for (size_t column = 0; column < columnEnds_.size(); ++column) {
      const int left = column > 0 ? columnEnds_[column - 1] : 0, across = columnEnds_[column] - left;
      source.clear();
      result.clear();
      for (size_t first = left; first < rows.source.size(); first += width_) {
        source.insert(source.end(), &rows.source[first], &rows.source[first] + across);
        result.insert(result.end(), &rows.result[first], &rows.result[first] + across);
      }
      errors_[colour].add(source, result);
    }
    rows.source.clear();
    rows.result.clear();
  }
  ++band_;
}

ImageError ImageMeter::error() const {
  ImageError error{.peak = traits_.peak()};
  double squares = 0;
  for (size_t colour = 0; colour < errors_.size(); ++colour) {
    const double peak = traits_.colours[colour].peak,
                 rmse = errors_[colour].rmse() * (peak > 0 ? error.peak / peak : 1);
    squares += rmse * rmse;
    error.rmse = std::max(error.rmse, rmse);
    error.local = std::max(error.local, peak > 0 ? errors_[colour].local() : 0);
    error.worst = std::max(error.worst, errors_[colour].worst());
  }
  if (traits_.pooled) error.rmse = std::sqrt(squares / static_cast<double>(errors_.size()));
  return error;
}

}  // namespace skewfield
