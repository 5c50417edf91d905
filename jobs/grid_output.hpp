#pragma once
// What every kind that bakes to VDB grids shares.

#include "io/mesh/mesh_file.hpp"
#include "io/shader/shader_model.hpp"
#include "jobs/job.hpp"

namespace skewfield {

inline const Option<int> kTriangles{"--triangles", parse::integer("N", 4, 1'000'000'000),
                                    "The most triangles of a mesh (default: as few as the model's detail allows)"};

inline const Option<io::Compression> kCompression{
    "--compression",
    parse::choice<io::Compression>(
        {{"blosc", io::Compression::Blosc}, {"zip", io::Compression::Zip}, {"none", io::Compression::None}}),
    "Of a .vdb, for hosts built without Blosc (default: blosc)"};

inline const Option<int> kBits{"--bits", parse::choice<int>({{"4", 4}, {"8", 8}, {"16", 16}}),
                               "Quantise a .nvdb's float grids to this many bits a voxel (default: whole floats)"};

/// Throws if a compression is given and the output is not a file of grids.
inline io::GridFileFormat gridFormatOf(Job& job, const Options& options, const Path& output) {
  if (options.has(kCompression) && !io::isVdb(output)) throw UsageError("--compression applies to .vdb");
  if (options.has(kBits) && extensionOf(output) != ".nvdb") throw UsageError("--bits applies to .nvdb");
  return {options[kCompression].value_or(io::Compression::Default), job.outputs().bakeMark(),
          options[kBits].value_or(0)};
}

/// A shader reads the model as it is. `others` are a kind's own options that would change it.
inline void refuseForShader(const Options& options, OptionList others) {
  others.insert(others.end(), {&kResolution, &kVoxelSize, &kAs, &kCrop, &kCompression, &kBits});
  for (const AnyOption* option : others) {
    if (options.has(*option))
      throw UsageError("{} does not apply to a shader, which reads the model as it is", option->flag);
  }
}

inline Written writeShaderTo(const Path& path, std::string_view name, const io::ShaderModel& shader) {
  io::writeShader(path, name, shader);
  return {.path = path, .what = "an include", .bufferBytes = shader.buffer().size()};
}

inline Written writeMeshTo(const Path& path, const Mesh& mesh) {
  io::writeMesh(path, mesh);
  return {.path = path, .what = fmt::format("{} triangles", mesh.faces.size()), .triangles = mesh.faces.size()};
}

/// Says so if there are none. `what` is such as "the bake" or "grid 'density'".
inline void noteIfEmpty(Job& job, uint64_t activeVoxels, std::string_view what, const Options& options) {
  if (activeVoxels > 0) return;
  const char* cause = options.has(kCrop) ? "; --crop may miss the model"
                      : options.has(kVoxelSize) || options.has(kResolution)
                          ? "; its voxels may be larger than the model"
                          : "";
  job.monitor().note(fmt::format("{} is empty, with no active voxels{}", what, cause));
}

}  // namespace skewfield
