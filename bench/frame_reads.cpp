// Gets one frame into memory, for bench/shots.py: MODEL.skf FRAME SOURCE.vdb
// Prints the seconds that Skewfield's runtime takes on one thread and on all, and then those of OpenVDB, which reads on
// one, at the better of its two ways.
#include <openvdb/openvdb.h>

#include <chrono>
#include <iostream>
#include <skewfield.hpp>

namespace {

constexpr int kRounds = 9;
/// So few stay on the calling thread.
constexpr size_t kFewPoints = 256;

template <typename Work>
double leastSeconds(Work work) {
  double least = HUGE_VAL;
  for (int round = 0; round < kRounds; ++round) {
    const auto start = std::chrono::steady_clock::now();
    const auto kept = work();
    least = std::min(least, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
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
  const auto ours = [&](size_t pointsPerCall) {
    return leastSeconds([&] {
      skf::File file = skf::File::open(words[0]);
      for (const auto& [name, points] : leaves) {
        const skf::Model model = file.model(name, std::stod(words[1]));
        std::vector<double> values(points.size());
        for (size_t first = 0; first < points.size(); first += pointsPerCall)
          model.evaluate(points[first].asPointer(), std::min(pointsPerCall, points.size() - first), values.data());
      }
      return file;
    });
  };
  const double theirs = std::min(leastSeconds([&] { return readAll(words[2], false); }),
                                 leastSeconds([&] { return readAll(words[2], true); }));
  std::cout << ours(kFewPoints) << ' ' << ours(INT32_MAX) << ' ' << theirs << '\n';
}
