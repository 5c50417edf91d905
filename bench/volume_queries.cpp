// Warm queries along rays, on one thread, for bench/large_volume.py: MODEL.skf BAKED.vdb
// Prints the seconds that one takes in Skewfield's runtime, and then in OpenVDB's own sampler.
#include <openvdb/openvdb.h>
#include <openvdb/tools/Interpolation.h>

#include <chrono>
#include <iostream>
#include <random>
#include <skewfield.hpp>

namespace {

constexpr size_t kRays = 8000, kSamplesPerRay = 256, kRounds = 5;

/// Rays between random points of the grid's box, one after another.
std::vector<openvdb::Vec3d> pointsAlongRays(const openvdb::FloatGrid& grid) {
  const openvdb::BBoxd box = grid.transform().indexToWorld(grid.evalActiveVoxelBoundingBox());
  std::mt19937 random(1);
  std::uniform_real_distribution<double> share;
  const auto anywhere = [&] {
    return box.min() + box.extents() * openvdb::Vec3d{share(random), share(random), share(random)};
  };
  std::vector<openvdb::Vec3d> points;
  for (size_t ray = 0; ray < kRays; ++ray) {
    const openvdb::Vec3d from = anywhere(), step = (anywhere() - from) / double{kSamplesPerRay};
    for (size_t sample = 0; sample < kSamplesPerRay; ++sample)
      points.push_back(from + step * static_cast<double>(sample));
  }
  return points;
}

template <typename Work>
double secondsOf(Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace

int main(int count, char** arguments) {
  const std::vector<std::string> words(arguments + 1, arguments + count);
  openvdb::initialize();
  openvdb::io::File file(words.at(1));
  file.open(false);
  const auto grid = openvdb::gridPtrCast<openvdb::FloatGrid>(file.getGrids()->at(0));
  const skf::Model model = skf::Model::open(words[0]);
  const std::vector<openvdb::Vec3d> points = pointsAlongRays(*grid);
  std::vector<double> found(points.size()), expected(points.size());
  double ours = HUGE_VAL, theirs = HUGE_VAL;
  for (size_t round = 0; round < kRounds; ++round) {
    ours = std::min(ours, secondsOf([&] {
                      for (size_t first = 0; first < points.size(); first += kSamplesPerRay)
                        model.evaluate(points[first].asPointer(), kSamplesPerRay, &found[first]);
                    }));
    const openvdb::FloatGrid::ConstAccessor accessor = grid->getConstAccessor();
    const openvdb::tools::GridSampler<openvdb::FloatGrid::ConstAccessor, openvdb::tools::BoxSampler> sampler(
        accessor, grid->transform());
    theirs = std::min(theirs, secondsOf([&] {
                        for (size_t at = 0; at < points.size(); ++at) expected[at] = sampler.wsSample(points[at]);
                      }));
  }
  std::cout << ours / static_cast<double>(points.size()) << ' ' << theirs / static_cast<double>(points.size()) << '\n';
  const auto agree = [](double one, double other) { return std::abs(one - other) <= 1e-4 * (1 + std::abs(other)); };
  return std::ranges::equal(found, expected, agree) ? 0 : 1;
}
