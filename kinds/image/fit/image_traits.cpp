#include "kinds/image/fit/image_traits.hpp"

namespace skewfield {
namespace {

/// Colours of 8 bits are always those of a picture. Those of 16 are if no peak is lower than the highest by more than
/// this factor.
constexpr double kAlikePeaks = 2;

/// A gentle gradient in 8 bits also has runs of one value, but they differ by one level.
bool stepsByOneLevel(const ValueSample& sample) {
  double changes = 0, least = 0;
  for (const ValueSample::Entry& entry : sample.entries()) {
    changes += entry.step > 0 ? 1 : 0;
    least += entry.step > 0 && entry.step < 1.5 / 255 ? 1 : 0;
  }
  return 2 * least > changes;
}

}  // namespace

ImageTraits::ImageTraits(const ImageFormat& imageFormat, const std::function<void(const RowUser&)>& forRows)
    : format(imageFormat) {
  const std::vector<SampledSurvey> surveys =
      surveyValues(format.colours, 1.0 * format.width * format.height, [&](std::span<Tally> tallies) {
        forRows([&](std::span<const float> row) {
          for (size_t colour = 0; colour < tallies.size(); ++colour) {
            for (size_t at = colour; at < row.size(); at += format.channels())
              tallies[colour].add(surveyedNumber(format, row[at]));
          }
        });
      });
  colours.assign(surveys.begin(), surveys.end());
  const double highest = peak();
  const auto isAlike = [&](const Survey& survey) { return kAlikePeaks * survey.peak >= highest; };
  pooled = format.depth == Depth::Byte || (format.depth == Depth::Short && std::ranges::all_of(colours, isAlike));
  for (size_t colour = 0; colour < colours.size() && pooled; ++colour) colours[colour].peak = highest;
  wholeFloats = format.isFloat() && areWhole(colours, format.depth == Depth::Half ? 11 : 24);
  const auto isFlat = [&](const SampledSurvey& survey) {
    return survey.peak == 0 || (survey.labels && !(format.depth == Depth::Byte && stepsByOneLevel(survey.sample)));
  };
  labels = std::ranges::all_of(surveys, isFlat);
}

double ImageTraits::peak() const {
  const double highest = std::ranges::max(colours, {}, &Survey::peak).peak;
  // The floor keeps steps within the range of a float.
  return highest > 0 ? std::max(highest, 1e-30) : 1;
}

Range ImageTraits::ordinary() const {
  const Range all = ordinaryOf(colours);
  return all.empty() ? Range{0, 0} : all;
}

}  // namespace skewfield
