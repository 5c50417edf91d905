// What Skewfield's volumes are compared with, for bench/volumes.py. Each command takes a .vdb of one float grid.
//   copy IN OUT    OpenVDB reads it and writes it again; prints the seconds
//   half IN OUT    writes it with half floats
//   nano IN OUT    prints the bytes and RMSE of each of NanoVDB's quantised forms, packed with Blosc
#include <openvdb/openvdb.h>
// NanoVDB's converters need OpenVDB's headers first.
#include <nanovdb/util/IO.h>
#include <nanovdb/util/OpenToNanoVDB.h>

#include <chrono>
#include <filesystem>
#include <iostream>

namespace {

openvdb::GridPtrVec readAll(const std::string& path) {
  openvdb::io::File file(path);
  file.open(false);
  return *file.getGrids();
}

template <typename Build>
void reportNano(const openvdb::FloatGrid& grid, const std::string& path) {
  const auto handle =
      nanovdb::OpenToNanoVDB<float, Build>()(grid, nanovdb::StatsMode::Disable, nanovdb::ChecksumMode::Disable, 0);
  nanovdb::io::writeGrid(path, handle, nanovdb::io::Codec::BLOSC);
  const auto values = handle.template grid<Build>()->getAccessor();
  double squares = 0;
  for (auto voxel = grid.cbeginValueOn(); voxel; ++voxel) {
    const openvdb::Coord at = voxel.getCoord();
    squares += std::pow(values.getValue({at.x(), at.y(), at.z()}) - *voxel, 2);
  }
  std::cout << std::filesystem::file_size(path) << ' '
            << std::sqrt(squares / static_cast<double>(grid.activeVoxelCount())) << '\n';
}

}  // namespace

int main(int count, char** arguments) {
  const std::vector<std::string> words(arguments + 1, arguments + count);
  openvdb::initialize();
  const auto start = std::chrono::steady_clock::now();
  const openvdb::GridPtrVec grids = readAll(words.at(1));
  if (words[0] == "nano") {
    reportNano<nanovdb::Fp4>(dynamic_cast<const openvdb::FloatGrid&>(*grids.at(0)), words.at(2));
    reportNano<nanovdb::Fp8>(dynamic_cast<const openvdb::FloatGrid&>(*grids.at(0)), words.at(2));
    return 0;
  }
  if (words[0] == "half") grids.at(0)->setSaveFloatAsHalf(true);
  openvdb::io::File(words.at(2)).write(grids);
  std::cout << std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() << '\n';
}
