// How the C interface opens files and models, which both libraries have.
#include <set>

#include "api/c/model.hpp"
#include "api/runtime/readers.hpp"
#include "cpu/queries/backend.hpp"
#include "runtime/open_file.hpp"

using namespace skewfield;
using namespace skewfield::api;

struct skf_file {  // NOLINT(readability-identifier-naming): C's style
  skf_file(const Container& container, std::optional<Path> name, std::shared_ptr<Cache> shared)
      : path(std::move(name)), cache(std::move(shared)), file(readerOf(container), container, *backend, cache) {}

  /// Errors name the file, if it has a name.
  template <typename Work>
  auto use(Work work) {
    return path ? aboutFile(*path, work) : work();
  }

  std::optional<Path> path;
  std::shared_ptr<const QueryBackend> backend = cpu::makeQueryBackend();
  std::shared_ptr<Cache> cache;
  OpenFile file;
  std::mutex mutex;  ///< guards the labels that callers have been given
  std::set<std::string> labels;
};

namespace {

using OwnedFile = std::unique_ptr<skf_file>;

OwnedFile fileAt(const char* path, const std::shared_ptr<Cache>& cache) {
  return aboutFile(required(path, "path"),
                   [&] { return std::make_unique<skf_file>(Container::open(path), path, cache); });
}

OwnedFile fileOf(const void* bytes, size_t size, const std::shared_ptr<Cache>& cache) {
  const Container container({static_cast<const char*>(required(bytes, "bytes")), size});
  return std::make_unique<skf_file>(container, std::nullopt, cache);
}

template <typename Number>
std::optional<double> timeOf(const Number* frame) {
  return frame != nullptr ? std::optional<double>(*frame) : std::nullopt;
}

/// `file` gives a pointer to the file. It is called where its failure is caught.
template <typename GetFile>
skf_status openModel(GetFile file, const char* grid, std::optional<double> frame, skf_model** model) {
  return guarded([&] {
    *required(model, "model") = nullptr;
    Selection selection{.frame = frame};
    if (grid != nullptr) selection.grids.emplace_back(grid);
    const auto& from = file();
    *model = new skf_model{from->backend, from->use([&] { return from->file.sampler(selection); })};
  });
}

std::vector<std::string> gridsOf(skf_file* file, const int* frame) {
  return required(file, "file")->use([&] { return file->file.grids(timeOf(frame)); });
}

}  // namespace

skf_status skf_open(const char* path, const char* grid, const int* frame, skf_model** model) {
  return openModel([&] { return fileAt(path, nullptr); }, grid, timeOf(frame), model);
}

skf_status skf_open_memory(const void* bytes, size_t size, const char* grid, const int* frame, skf_model** model) {
  return openModel([&] { return fileOf(bytes, size, nullptr); }, grid, timeOf(frame), model);
}

skf_status skf_open_at(const char* path, const char* grid, double time, skf_model** model) {
  return openModel([&] { return fileAt(path, nullptr); }, grid, time, model);
}

skf_status skf_open_memory_at(const void* bytes, size_t size, const char* grid, double time, skf_model** model) {
  return openModel([&] { return fileOf(bytes, size, nullptr); }, grid, time, model);
}

skf_status skf_file_open(const char* path, skf_file** file) {
  return guarded([&] {
    *required(file, "file") = nullptr;
    *file = fileAt(path, std::make_shared<Cache>(kDefaultCacheBytes)).release();
  });
}

skf_status skf_file_open_memory(const void* bytes, size_t size, skf_file** file) {
  return guarded([&] {
    *required(file, "file") = nullptr;
    *file = fileOf(bytes, size, std::make_shared<Cache>(kDefaultCacheBytes)).release();
  });
}

void skf_file_close(skf_file* file) { delete file; }

size_t skf_file_frame_count(const skf_file* file) { return file != nullptr ? file->file.frames().size() : 0; }

const int* skf_file_frames(const skf_file* file) {
  return skf_file_frame_count(file) > 0 ? file->file.frames().data() : nullptr;
}

skf_status skf_file_grid_count(skf_file* file, const int* frame, size_t* count) {
  return guarded([&] { *required(count, "count") = gridsOf(file, frame).size(); });
}

skf_status skf_file_grid_name(skf_file* file, const int* frame, size_t index, const char** name) {
  return guarded([&] {
    *required(name, "name") = nullptr;
    const std::vector<std::string> labels = gridsOf(file, frame);
    if (index >= labels.size()) throw UsageError("there are {} grids, so none has the index {}", labels.size(), index);
    const std::scoped_lock lock(file->mutex);
    *name = file->labels.insert(labels[index]).first->c_str();
  });
}

skf_status skf_file_model(skf_file* file, const char* grid, const double* time, skf_model** model) {
  return openModel([&] { return required(file, "file"); }, grid, timeOf(time), model);
}

skf_status skf_file_set_cache_budget(skf_file* file, size_t bytes) {
  return guarded([&] { required(file, "file")->cache->setBudget(bytes); });
}

size_t skf_file_cache_bytes(const skf_file* file) { return file != nullptr ? file->cache->bytes() : 0; }
