#include "tests/fuzz/targets.hpp"

#include "io/image/camera_file.hpp"
#include "io/mesh/mesh_formats.hpp"
#include "io/points/point_file.hpp"
#include "io/skf/container.hpp"
#include "io/skf/sdf_file.hpp"

namespace skewfield::testing {
namespace {

using Bytes = std::string_view;

void parseGltfAlone(Bytes bytes) {
  io::parseGltf(bytes, [](const std::string&) { return std::string(256, '\1'); });
}

}  // namespace

const std::vector<FuzzTarget>& fuzzTargets() {
  static const std::vector<FuzzTarget> targets{
      {"obj", ".obj", [](Bytes bytes) { io::parseObj(bytes); }},
      {"ply", ".ply", [](Bytes bytes) { io::parsePly(bytes); }},
      {"stl", ".stl", [](Bytes bytes) { io::parseStl(bytes); }},
      {"off", ".off", [](Bytes bytes) { io::parseOff(bytes); }},
      {"gltf", ".glb", parseGltfAlone},
      {"npy", ".npy", [](Bytes bytes) { io::parseNpy(bytes); }},
      {"csv", ".csv", [](Bytes bytes) { io::parseCsv(bytes); }},
      {"cameras", ".json",
       [](Bytes bytes) { io::parseCameras(bytes, [](const io::Path&) { return std::pair(8, 8); }); }},
      {"container", ".skf", [](Bytes bytes) { io::readContainer(bytes); }},
      // Checksums would stop nearly every mutation, so this one wraps its input in a valid container.
      {"sdf", ".sdf",
       [](Bytes bytes) {
         io::decodeSdfFile(io::writeContainer({{"SDF ", "oct1", bytes}}));
       }},
  };
  return targets;
}

}  // namespace skewfield::testing
