// Gets one frame into memory, on one thread, for bench/shots.py: MODEL.skf FRAME SOURCE.vdb
// Prints the processor seconds that Skewfield's runtime takes, and then OpenVDB, at the better of its two ways to read.
#include <openvdb/openvdb.h>

#include <ctime>
#include <iostream>
#include <skewfield.hpp>

namespace {

constexpr int kRounds = 9;
/// So few stay on the calling thread.
constexpr size_t kPointsPerCall = 256;

template <typename Work>
double leastSeconds(Work work) {
  double least = HUGE_VAL;
  for (int round = 0; round < kRounds; ++round) {
    const std::clock_t start = std::clock();
    const auto kept = work();
    least = std::min(least, static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  }
  return least;
}

openvdb::GridPtrVecPtr readAll(const std::string& path, bool delayed) {
  openvdb::io::File file(path);
  file.open(delayed);
  openvdb::GridPtrVecPtr grids = file.getGrids();
  for (const openvdb::GridBase::Ptr& grid : *grids) grid->readNonresidentBuffers();
  return grids;
}

}  // namespace

int main(int count, char** arguments) {
  const std::vector<std::string> words(arguments + 1, arguments + count);
  openvdb::initialize();
  // A point in each leaf makes the runtime decode every brick.
  std::vector<std::pair<std::string, std::vector<openvdb::Vec3d>>> leaves;
  const openvdb::GridPtrVecPtr source = readAll(words.at(2), false);
  for (const openvdb::GridBase::Ptr& grid : *source) {
    std::vector<openvdb::Vec3d>& points = leaves.emplace_back(grid->getName(), 0).second;
    for (auto leaf = dynamic_cast<const openvdb::FloatGrid&>(*grid).tree().cbeginLeaf(); leaf; ++leaf)
      points.push_back(grid->indexToWorld(leaf->origin()));
  }
  const double ours = leastSeconds([&] {
    skf::File file = skf::File::open(words[0]);
    for (const auto& [name, points] : leaves) {
      const skf::Model model = file.model(name, std::stod(words[1]));
      std::array<double, kPointsPerCall> values;
      for (size_t first = 0; first < points.size(); first += kPointsPerCall)
        model.evaluate(points[first].asPointer(), std::min(kPointsPerCall, points.size() - first), values.data());
    }
    return file;
  });
  const double theirs = std::min(leastSeconds([&] { return readAll(words[2], false); }),
                                 leastSeconds([&] { return readAll(words[2], true); }));
  std::cout << ours << ' ' << theirs << '\n';
}
