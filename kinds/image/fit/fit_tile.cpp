#include "kinds/image/fit/fit_tile.hpp"

#include "kinds/image/fit/tile_quantiser.hpp"
#include "train/rate_search.hpp"

namespace skewfield {
namespace {

/// Keeps rounding in whoever checks from tipping the error over its limit.
constexpr double kSafety = 0.997;
/// Rounding to a step leaves an RMSE of the step over 3.46, and the correction takes about a fifth off that.
constexpr double kStepsPerError = 4.2;
/// With this few levels every pixel is in one step or two.
constexpr double kFewestLevels = 0.05;
/// The load that ends a first search, whose result is only trained on.
constexpr double kRoughLoad = 0.8;
/// The load that ends the last search.
constexpr double kFinalLoad = 0.985;
/// Past this many levels to each whole number, mixing the colours costs more than keeping them exactly.
constexpr double kExactFrom = 0.75;
/// The size falls about as the levels' 0.7th power, so this power of it behaves as a squared error does.
constexpr double kSizePower = 3;
/// A file that takes this share of its size limit is full.
constexpr double kFullEnough = 0.97;
/// Of the budget and the progress.
constexpr double kCorrectionShare = 0.3;

/// Whether each whole number gets a step of its own.
bool isExact(const ImageTraits& traits, const TileLimits& limits) {
  if (traits.format.isFloat()) return traits.wholeFloats && limits.worst < 1;
  const double white = traits.format.white();
  return limits.worst * white < 1 - 1e-6 || (kStepsPerError * limits.rmse * white < kExactFrom && limits.maxBytes == 0);
}

class TileFit {
 public:
  TileFit(const ImageHeader& header, const ImageTraits& traits, const SortedTile& tile, const TileLimits& limits,
          const TileHead& form)
      : traits_(traits),
        limits_(limits),
        quantiser_(header, traits, tile, limits.worst, form),
        levels_(traits.peak() / (kStepsPerError * limits.rmse)) {
    search(kRoughLoad);
  }

  /// With the default networks; lower is better. The error that is left over is priced in bytes.
  std::pair<bool, double> cost() const {
    return {load_ > 1 && !sizeWins_, static_cast<double>(quantiser_.encode().size()) *
                                         std::pow(std::max(load_, kRoughLoad / 2), 1 / kSizePower)};
  }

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

  /// Returns the load.
  double quantise(double levels) {
    const ImageError error = quantiser_.quantise(levels);
    return load_ = std::pow(std::max(error.rmse / limits_.rmse, error.local / limits_.local), 2) / kSafety;
  }

  void search(double closeEnough) {
    const double most = quantiser_.mostLevels();
    const auto fullness = [&] {
      return static_cast<double>(quantiser_.encode().size()) / static_cast<double>(limits_.maxBytes);
    };
    if (isExact(traits_, limits_)) {
      quantise(HUGE_VAL);
      levels_ = traits_.peak() * (traits_.format.isFloat() ? 1 : traits_.format.white());
      if (limits_.maxBytes == 0 || fullness() <= 1) return;
    } else {
      const RateSearch byError{std::max(kFewestLevels, quantiser_.fewestLevels()), most, closeEnough};
      const auto loadAt = [&](double levels) { return quantise(levels); };
      // Once the size has won, the levels that meet the error are known to be too many.
      if (!sizeWins_) ceiling_ = levels_ = byError.run(levels_, loadAt).value_or(most);
      if (!sizeWins_ && (limits_.maxBytes == 0 || fullness() <= 1)) return;
    }
    // This search is for the fewest of one over the levels.
    ceiling_ = ceiling_ > 0 ? ceiling_ : levels_;
    sizeWins_ = true;
    const RateSearch bySize{1 / ceiling_, 1 / kFewestLevels, std::min(closeEnough, std::pow(kFullEnough, kSizePower))};
    levels_ = 1 / bySize
                      .run(1 / levels_,
                           [&](double step) {
                             quantise(1 / step);
                             return std::pow(fullness(), kSizePower);
                           })
                      .value_or(1 / kFewestLevels);
  }

  const ImageTraits& traits_;
  const TileLimits& limits_;
  TileQuantiser quantiser_;
  double levels_, ceiling_ = 0, load_ = 0;
  bool sizeWins_ = false;
};

/// Photographs are smaller as a wavelet's coefficients, and drawings can be as pixels. Mixing suits colours that are
/// alike, but gives all of them the finest steps that any one needs.
std::vector<TileHead> formsToTry(const ImageTraits& traits, const TileLimits& limits) {
  if (std::isfinite(limits.worst) || isExact(traits, limits)) return {{}};
  const bool mixed = traits.format.colours == 3;
  std::vector<TileHead> forms{{.mixed = mixed}, {.mixed = mixed, .wavelet = true}};
  if (mixed && !traits.pooled) forms.insert(forms.end(), {{}, {.wavelet = true}});
  return forms;
}

}  // namespace

FittedTile fitTile(const ImageHeader& header, const ImageTraits& traits, const Planes& tile, const TileLimits& limits,
                   const Tuner& tuner) {
  const bool everything = traits.labels && limits.worst == 0;
  const SortedTile sorted = sortPixels(traits, tile, everything);
  ByteWriter writer;
  if (!sorted.exact.empty()) writer.putBlock(encodeExactPixels(sorted.exact, tile.width));
  TileLimits rest = everything ? TileLimits{.worst = traits.peak()} : limits;
  if (rest.maxBytes > 0) rest.maxBytes -= std::min(rest.maxBytes - 1, writer.bytes().size());

  std::unique_ptr<TileFit> best;
  std::pair<bool, double> least;
  const std::vector<TileHead> forms = formsToTry(traits, rest);
  for (const TileHead& form : forms) {
    auto fit = std::make_unique<TileFit>(header, traits, sorted, rest, form);
    const std::pair<bool, double> cost = forms.size() > 1 ? fit->cost() : least;
    if (!best || cost < least) std::tie(best, least) = std::pair(std::move(fit), cost);
  }
  writer.putBytes(best->run(tuner));
  return {writer.bytes(), !sorted.exact.empty()};
}

}  // namespace skewfield
