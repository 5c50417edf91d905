// The C interface's folders in memory.
#include <sstream>

#include "api/c/boundary.hpp"
#include "core/file/files.hpp"
#include "io/dense/voxel_array.hpp"
#include "io/nanovdb/nanovdb_writer.hpp"

using namespace skewfield;
using namespace skewfield::api;

struct skf_folder : MemoryFolder {};  // NOLINT(readability-identifier-naming): C's style

namespace {

Path fileIn(const skf_folder* folder, const char* name) {
  const Path file = required(name, "name");
  if (file.empty() || file != file.filename()) throw UsageError("'{}' is not a plain name for a file", name);
  return required(folder, "folder")->path() / file;
}

}  // namespace

skf_status skf_folder_create(skf_folder** folder) {
  return guarded([&] {
    *required(folder, "folder") = nullptr;
    *folder = new skf_folder;
  });
}

void skf_folder_free(skf_folder* folder) { delete folder; }

const char* skf_folder_path(const skf_folder* folder) { return folder != nullptr ? folder->path().c_str() : ""; }

skf_status skf_folder_write(skf_folder* folder, const char* name, const void* bytes, size_t size) {
  return guarded([&] {
    MemoryFolder::store(fileIn(folder, name), {static_cast<const char*>(required(bytes, "bytes")), size});
  });
}

skf_status skf_folder_write_voxels(skf_folder* folder, const char* name, const char* grid, const float* values,
                                   const size_t shape[4], double spacing, const double origin[3]) {
  return skf_folder_write_grid(folder, name, grid, values, shape, std::array{spacing, spacing, spacing}.data(), origin);
}

skf_status skf_folder_write_grid(skf_folder* folder, const char* name, const char* grid, const float* values,
                                 const size_t shape[4], const double spacing[3], const double origin[3]) {
  return guarded([&] {
    const Path file = fileIn(folder, name);
    std::ostringstream stream;
    stream.exceptions(std::ios::badbit);
    io::writeNanoVdb(stream, io::gridOfArray({required(values, "values"),
                                              {required(shape, "shape")[0], shape[1], shape[2]},
                                              shape[3],
                                              {required(spacing, "spacing")[0], spacing[1], spacing[2]},
                                              {required(origin, "origin")[0], origin[1], origin[2]},
                                              required(grid, "grid")}));
    MemoryFolder::store(file, std::move(stream).str());
  });
}

skf_status skf_folder_read(const skf_folder* folder, const char* name, const void** bytes, size_t* size) {
  return guarded([&] {
    const MemoryFolder::Bytes held = MemoryFolder::find(fileIn(folder, name));
    if (!held) throw FileError(fileIn(folder, name), "there is no such file");
    *required(bytes, "bytes") = held->data();
    *required(size, "size") = held->size();
  });
}
