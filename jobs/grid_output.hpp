#pragma once
// What every kind that bakes to VDB grids shares.

#include "io/mesh/mesh_file.hpp"
#include "jobs/job.hpp"

namespace skewfield {

inline const Option<int> kTriangles{"--triangles", parse::integer("N", 4, 1'000'000'000),
                                    "The most triangles of a mesh (default: as few as the model's detail allows)"};

inline const Option<io::Compression> kCompression{
    "--compression",
    parse::choice<io::Compression>(
        {{"blosc", io::Compression::Blosc}, {"zip", io::Compression::Zip}, {"none", io::Compression::None}}),
    "Of a .vdb, for hosts built without Blosc (default: blosc)"};

/// Throws if a compression is given and the output is not a file of grids.
inline io::GridFileFormat gridFormatOf(Job& job, const Options& options, const Path& output) {
  if (options.has(kCompression) && !io::isVdb(output)) throw UsageError("--compression applies to .vdb");
  return {options[kCompression].value_or(io::Compression::Default), job.outputs().bakeMark()};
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
