// A density field through the runtime, beside NanoVDB's trilinear look-ups, for bench/fields.py: MODEL.skf GRID.nvdb
// Prints each one's name, its bytes in use, and its queries a second on one thread: along rays, at random in the
// density, and there with gradients. The last line has the field's peak bytes while it was being opened.
#include <nanovdb/util/IO.h>
#include <nanovdb/util/SampleFromVoxels.h>

#include <chrono>
#include <fstream>
#include <iostream>
#include <random>
#include <skewfield.hpp>

namespace {

using Point = nanovdb::Vec3d;
constexpr size_t kPoints = 1 << 20, kPointsPerCall = 256, kRounds = 5;

double statusBytes(const std::string& key) {
  std::ifstream status("/proc/self/status");
  double kilobytes = 0;
  for (std::string word; status >> word && word != key;) continue;
  status >> kilobytes;
  return 1024 * kilobytes;
}

template <typename Work>
double rateOf(const std::vector<Point>& points, Work work) {
  double least = HUGE_VAL;
  for (size_t round = 0; round < kRounds; ++round) {
    const auto start = std::chrono::steady_clock::now();
    for (size_t first = 0; first < points.size(); first += kPointsPerCall) work(&points[first]);
    least = std::min(least, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return static_cast<double>(points.size()) / least;
}

}  // namespace

int main(int count, char** arguments) {
  const std::vector<std::string> words(arguments + 1, arguments + count);
  // The pages of the libraries' code are left out, as they are for NanoVDB.
  const double before = statusBytes("RssAnon:");
  const skf::Model model = skf::Model::open(words.at(0));
  const double bytes = statusBytes("RssAnon:") - before,
               peak = statusBytes("VmHWM:") - statusBytes("RssFile:") - before;
  const auto handle = nanovdb::io::readGrid(words.at(1));
  const nanovdb::FloatGrid& grid = *handle.grid<float>();
  const auto accessor = grid.getAccessor();
  const auto sampler = nanovdb::createSampler<1>(accessor);

  std::mt19937 random(1);
  std::uniform_real_distribution<double> share;
  const auto anywhere = [&] {
    return grid.worldBBox().min() + grid.worldBBox().dim() * Point(share(random), share(random), share(random));
  };
  std::vector<Point> rays, inside;
  while (rays.size() < kPoints) {
    const Point from = anywhere(), step = (anywhere() - from) / double{kPointsPerCall};
    for (size_t sample = 0; sample < kPointsPerCall; ++sample)
      rays.push_back(from + step * static_cast<double>(sample));
  }
  while (inside.size() < kPoints) {
    if (const Point point = anywhere(); sampler(grid.worldToIndex(point)) > 0) inside.push_back(point);
  }

  std::vector<double> values(kPointsPerCall), gradients(3 * kPointsPerCall);
  const auto report = [&](const char* name, double size, auto read) {
    const auto alone = [&](const Point* points) { read(points, false); };
    std::cout << name << ' ' << size << ' ' << rateOf(rays, alone) << ' ' << rateOf(inside, alone) << ' '
              << rateOf(inside, [&](const Point* points) { read(points, true); }) << '\n';
  };
  report("Skewfield", bytes, [&](const Point* points, bool slopes) {
    model.evaluate(&(*points)[0], kPointsPerCall, values.data(), slopes ? gradients.data() : nullptr);
  });
  report("NanoVDB", static_cast<double>(handle.size()), [&](const Point* points, bool slopes) {
    for (size_t at = 0; at < kPointsPerCall; ++at) {
      const Point index = grid.worldToIndex(points[at]);
      values[at] = sampler(index);
      if (!slopes) continue;
      const nanovdb::Vec3f slope = grid.indexToWorldGradF(sampler.gradient(index));
      for (int axis = 0; axis < 3; ++axis) gradients[3 * at + axis] = slope[axis];
    }
  });
  std::cout << peak << '\n';
}
