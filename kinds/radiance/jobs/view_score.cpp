#include "kinds/radiance/jobs/view_score.hpp"

#include "core/base/parallel.hpp"

namespace skewfield {
namespace {

using Plane = std::vector<float>;

/// SSIM's usual Gaussian window: 11 pixels across, with a deviation of 1.5.
constexpr int kWindowRadius = 5;
constexpr float kTwiceVariance = 4.5F;

/// Only where the window fits, so a picture narrower than it gets a smaller one.
Plane blurred(const Plane& plane, int width, int height) {
  const int radius = std::min({kWindowRadius, (width - 1) / 2, (height - 1) / 2}), across = width - 2 * radius;
  std::vector<float> window;
  float total = 0;
  for (int offset = -radius; offset <= radius; ++offset)
    total += window.emplace_back(std::exp(static_cast<float>(-offset * offset) / kTwiceVariance));
  Plane rows(static_cast<size_t>(across) * height), result(static_cast<size_t>(across) * (height - 2 * radius));
  for (size_t y = 0; y < static_cast<size_t>(height); ++y) {
    for (size_t tap = 0; tap < window.size(); ++tap) {
      const float weight = window[tap] / total;
      for (int x = 0; x < across; ++x) rows[y * across + x] += weight * plane[y * width + x + tap];
    }
  }
  for (size_t tap = 0; tap < window.size(); ++tap) {
    const float weight = window[tap] / total;
    for (size_t at = 0; at < result.size(); ++at) result[at] += weight * rows[at + tap * across];
  }
  return result;
}

double similarity(const Plane& a, const Plane& b, int width, int height) {
  constexpr double kLevelFloor = 1e-4;     // SSIM's C1, for a range of 1.
  constexpr double kContrastFloor = 9e-4;  // SSIM's C2.
  Plane squares(a.size()), products(a.size());
  for (size_t at = 0; at < a.size(); ++at) {
    squares[at] = a[at] * a[at] + b[at] * b[at];
    products[at] = a[at] * b[at];
  }
  const Plane meanA = blurred(a, width, height), meanB = blurred(b, width, height);
  squares = blurred(squares, width, height);
  products = blurred(products, width, height);
  double sum = 0;
  for (size_t at = 0; at < meanA.size(); ++at) {
    const double both = double{meanA[at]} * meanB[at],
                 each = double{meanA[at]} * meanA[at] + double{meanB[at]} * meanB[at];
    sum += (2 * both + kLevelFloor) * (2 * (products[at] - both) + kContrastFloor) /
           ((each + kLevelFloor) * (squares[at] - each + kContrastFloor));
  }
  return sum / static_cast<double>(meanA.size());
}

}  // namespace

ViewScore scoreView(const Picture& picture, const Photo& photo) {
  std::array<double, 3> squares{}, similarities{};
  parallelFor(3, [&](size_t index) {
    const auto channel = static_cast<int>(index);
    Plane rendered(picture.pixels.size()), taken(rendered.size());
    for (size_t at = 0; at < rendered.size(); ++at) {
      const auto& [colour, alpha] = picture.pixels[at];
      rendered[at] = std::min(1.0F, (alpha > 0 ? toSrgb(colour[channel] / alpha) * alpha : 0) + 1 - alpha);
      taken[at] = std::min(1.0F, photo.colour(photo.texels[at])[channel] + 1 - Photo::alpha(photo.texels[at]));
      if (!photo.masked.empty() && photo.masked[at]) taken[at] = rendered[at];
      squares[channel] += (rendered[at] - taken[at]) * (rendered[at] - taken[at]);
    }
    similarities[channel] = similarity(rendered, taken, picture.width, picture.height);
  });
  const auto known = static_cast<double>(std::ssize(picture.pixels) - std::ranges::count(photo.masked, true));
  const double error = (squares[0] + squares[1] + squares[2]) / (3 * std::max(1.0, known));
  return {-10 * std::log10(std::max(error, 1e-12)), (similarities[0] + similarities[1] + similarities[2]) / 3};
}

}  // namespace skewfield
