#include "kinds/volume/fit/look_meter.hpp"

#include "core/base/parallel.hpp"
#include "kinds/volume/fit/fog_views.hpp"

namespace skewfield {
namespace {

/// A pixel counts if it would show in a picture of 8 bits.
constexpr float kMinOpacity = 1.0F / 255;
constexpr double kMinMeanSquare = 1e-12;
/// A panel is at least this many pixels across.
constexpr int kMinPanel = 400;
/// It shows at most this many voxels across.
constexpr int kMaxPanel = 1024;
/// The pixels between two panels.
constexpr int kPanelGap = 8;

/// Over the opacity and the light of the pixels that count.
struct ViewError {
  Eigen::Array4d squares = Eigen::Array4d::Zero(), count = Eigen::Array4d::Zero();

  Eigen::Array4d mean() const { return squares / count.max(1); }
};

ViewError errorOf(std::span<const cpu::FogPatch> source, std::span<const cpu::FogPatch> result) {
  using Pixels = Eigen::Map<const Eigen::Array<float, kBlockSide * kBlockSide, 1>>;
  ViewError error;
  for (size_t patch = 0; patch < source.size(); ++patch) {
    for (int thickness = 0; thickness < error.squares.size(); ++thickness) {
      const Pixels clear(source[patch].clear[thickness].data()), otherClear(result[patch].clear[thickness].data()),
          light(source[patch].light[thickness].data()), otherLight(result[patch].light[thickness].data());
      const auto shows = (clear.min(otherClear) < 1 - kMinOpacity).cast<float>().eval();
      error.squares[thickness] += (shows * ((clear - otherClear).square() + (light - otherLight).square())).sum();
      error.count[thickness] += 2 * shows.sum();
    }
  }
  return error;
}

/// The voxels that a panel shows: all, or else those around the patch with the most error.
Box3d windowOf(const std::vector<Vec3i>& patches, const FogView& source, const FogView& result, int thickness) {
  Box3d box, worst;
  double most = -1;
  for (size_t patch = 0; patch < patches.size(); ++patch) {
    const Vec3d low = patches[patch].as<double>();
    box.include(low);
    box.include(low + Vec3d::all(kBlockSide));
    const double squares = errorOf({&source[patch], 1}, {&result[patch], 1}).squares[thickness];
    if (squares > most) most = squares, worst = Box3d{low, low}.padded(kMaxPanel / 2.0);
  }
  if (box.empty()) return {{}, Vec3d::all(kBlockSide)};
  return largest(box.size()) <= kMaxPanel ? box : Box3d{box.clamp(worst.low), box.clamp(worst.high)};
}

}  // namespace

struct LookMeter::State {
  FogRenderer renderer;
  FogViews views;
};

LookMeter::LookMeter(const VoxelGrid& source, const VoxelGrid* other, const FogReading& reading)
    : state_(std::make_unique<State>(State{{source, other, reading}})) {
  state_->views = state_->renderer.render(source);
}

LookMeter::~LookMeter() = default;

double LookMeter::measure(const VoxelGrid& result) const {
  const FogViews views = state_->renderer.render(result);
  std::array<ViewError, 6> errors;
  parallelFor(errors.size(), [&](size_t view) {
    errors[view] = errorOf(state_->views[view / 3][view % 3], views[view / 3][view % 3]);
  });
  ViewError total;
  for (int axis = 0; axis < 3; ++axis) {
    const ViewError &low = errors[axis], &high = errors[3 + axis];
    total.squares += low.squares.max(high.squares);
    total.count += low.count.min(high.count);
  }
  return -10 * std::log10(total.mean().maxCoeff() + kMinMeanSquare);
}

Picture LookMeter::compare(const VoxelGrid& result) const {
  const FogViews views = state_->renderer.render(result);
  int side = 0, axis = 0, thickness = 0;
  double most = -1;
  for (int view = 0; view < 6; ++view) {
    int lane = 0;
    const double squares =
        errorOf(state_->views[view / 3][view % 3], views[view / 3][view % 3]).squares.maxCoeff(&lane);
    if (squares > most) std::tie(most, side, axis, thickness) = std::tuple(squares, view / 3, view % 3, lane);
  }
  const FogView &source = state_->views[side][axis], &found = views[side][axis];
  const std::vector<Vec3i>& patches = state_->renderer.patches(axis);
  const Box3d window = windowOf(patches, source, found, thickness);
  // The later of the other two axes points up, which is y or z.
  const int across = axis == 0 ? 1 : 0, up = axis == 2 ? 1 : 2;
  const auto columns = static_cast<int>(window.size()[across]), rows = static_cast<int>(window.size()[up]);
  const int zoom = (kMinPanel - 1) / std::max(columns, rows) + 1, panel = columns * zoom + kPanelGap;
  Picture picture{3 * panel - kPanelGap, rows * zoom};
  picture.pixels.assign(static_cast<size_t>(picture.width) * picture.height, {{}, 1});
  for (size_t patch = 0; patch < patches.size(); ++patch) {
    const Vec3d low = patches[patch].as<double>() - window.low;
    if (std::min(low[across], low[up]) < 0 || low[across] >= columns || low[up] >= rows) continue;
    for (int pixel = 0; pixel < kBlockSide * kBlockSide; ++pixel) {
      const float before = source[patch].light[thickness][pixel], after = found[patch].light[thickness][pixel];
      // Red where the result is brighter, and blue where it is darker.
      const float excess = fromSrgb(std::min(1.0F, kDifferenceGain * std::abs(after - before)));
      const Vec3f colours[] = {Vec3f::all(before), Vec3f::all(after),
                               (after > before ? Vec3f{1, 0.2F, 0.1F} : Vec3f{0.1F, 0.35F, 1}) * excess};
      const int x = (static_cast<int>(low[across]) + pixel / kBlockSide) * zoom,
                y = (rows - 1 - static_cast<int>(low[up]) - pixel % kBlockSide) * zoom;
      for (int at = 0; at < 3 * zoom * zoom; ++at)
        picture.pixels[static_cast<size_t>(y + at / 3 / zoom) * picture.width + at % 3 * panel + x + at / 3 % zoom]
            .colour = colours[at % 3];
    }
  }
  return picture;
}

}  // namespace skewfield
