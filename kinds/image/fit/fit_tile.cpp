#include "kinds/image/fit/fit_tile.hpp"

#include "kinds/common/fit/level_search.hpp"
#include "kinds/image/fit/tile_quantiser.hpp"

namespace skewfield {
namespace {

/// Keeps rounding in whoever checks from tipping the error over its limit.
constexpr double kSafety = 0.997;
/// Rounding to a step leaves an RMSE of the step over 3.46, and the correction takes about a fifth off that.
constexpr double kStepsPerError = 4.2;
/// With this few levels every pixel is in one step or two.
constexpr double kFewestLevels = 0.05;
/// Loads that end a search: a first one, to train on, and the last.
constexpr double kRoughLoad = 0.8, kFinalLoad = 0.985;
/// Past this many levels to each whole number, mixing the colours costs more than keeping them exactly.
constexpr double kExactFrom = 0.75;
/// The size falls about as the levels' 0.7th power, so this power of it behaves as a squared error does.
constexpr double kSizePower = 3, kFullEnough = 0.97;
/// Of the budget and the progress.
constexpr double kCorrectionShare = 0.3;

class TileFit {
 public:
  TileFit(const ImageHeader& header, const Planes& tile, const TileLimits& limits, bool wavelet)
      : header_(header),
        limits_(limits),
        quantiser_(header, tile, isExact(header, limits) ? 0 : limits.worst, wavelet),
        levels_(header.peak / (kStepsPerError * limits.rmse)) {
    search(kRoughLoad);
  }

  static bool isExact(const ImageHeader& header, const TileLimits& limits) {
    const double white = header.format.white();
    return !header.format.isFloat() && (limits.worst * white < 1 - 1e-6 ||
                                        (kStepsPerError * limits.rmse * white < kExactFrom && limits.maxBytes == 0));
  }

  /// With the default networks; lower is better. The error that is left over is priced in bytes.
  double cost() const { return static_cast<double>(quantiser_.encode().size()) * std::pow(rmse_, 2 / kSizePower); }

  std::string run(const Tuner& tuner) {
    forChannels(tuner.part(0, kCorrectionShare), [&](size_t index, TileChannel& channel, const Tuner& own) {
      const ChannelSample sample = quantiser_.sample(index);
      channel.networks->correction =
          channel.code.maxCorrection == 0
              ? std::nullopt
              : chooseCorrectionNetwork(quantiser_.shapeOf(NetworkRole::Correction, index), sample,
                                        sample.bytes(channel.networks->symbols), own);
    });
    search(kFinalLoad);
    forChannels(tuner.part(kCorrectionShare, 1), [&](size_t index, TileChannel& channel, const Tuner& own) {
      channel.networks->symbols =
          chooseSymbolNetwork(quantiser_.shapeOf(NetworkRole::Symbols, index), quantiser_.sample(index), own);
    });
    if (limits_.maxBytes > 0) search(kFinalLoad);
    return quantiser_.encode();
  }

 private:
  template <typename Use>
  void forChannels(const Tuner& tuner, Use use) {
    const auto count = static_cast<double>(quantiser_.head.channels.size());
    for (size_t index = 0; index < quantiser_.head.channels.size(); ++index)
      use(index, quantiser_.head.channels[index],
          tuner.part(static_cast<double>(index) / count, static_cast<double>(index + 1) / count));
  }

  void search(double closeEnough) {
    const double most = header_.peak / (kFinestStep * 2 * std::max<double>(header_.high - header_.low, header_.peak));
    const auto fullness = [&] {
      return static_cast<double>(quantiser_.encode().size()) / static_cast<double>(limits_.maxBytes);
    };
    if (isExact(header_, limits_)) {
      rmse_ = quantiser_.quantise(HUGE_VAL);
      levels_ = header_.format.white();
      if (limits_.maxBytes == 0 || fullness() <= 1) return;
    } else {
      const LevelSearch byError{std::max(kFewestLevels, quantiser_.fewestLevels()), most, closeEnough};
      const auto loadAt = [&](double levels) {
        return std::pow((rmse_ = quantiser_.quantise(levels)) / limits_.rmse, 2) / kSafety;
      };
      // Once the size has won, the levels that meet the error are known to be too many.
      if (!sizeWins_) ceiling_ = levels_ = byError.run(levels_, loadAt).value_or(most);
      if (!sizeWins_ && (limits_.maxBytes == 0 || fullness() <= 1)) return;
    }
    // This search is for the fewest of one over the levels.
    ceiling_ = ceiling_ > 0 ? ceiling_ : levels_;
    sizeWins_ = true;
    const LevelSearch bySize{1 / ceiling_, 1 / kFewestLevels, std::min(closeEnough, std::pow(kFullEnough, kSizePower))};
    levels_ = 1 / bySize
                      .run(1 / levels_,
                           [&](double step) {
                             rmse_ = quantiser_.quantise(1 / step);
                             return std::pow(fullness(), kSizePower);
                           })
                      .value_or(1 / kFewestLevels);
  }

  const ImageHeader& header_;
  const TileLimits& limits_;
  TileQuantiser quantiser_;
  double levels_, ceiling_ = 0, rmse_ = 0;
  bool sizeWins_ = false;
};

}  // namespace

std::string fitTile(const ImageHeader& header, const Planes& tile, const TileLimits& limits, const Tuner& tuner) {
  TileFit pixels(header, tile, limits, false);
  if (std::isfinite(limits.worst) || TileFit::isExact(header, limits)) return pixels.run(tuner);
  // Drawings, with their flat colours and hard edges, can be smaller as pixels.
  TileFit wavelet(header, tile, limits, true);
  return (wavelet.cost() < pixels.cost() ? wavelet : pixels).run(tuner);
}

}  // namespace skewfield
