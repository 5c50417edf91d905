// How the C interface opens files and models, which both libraries have.
#include <map>

#include "core/file/system.hpp"
#include "cpu/queries/backend.hpp"
#include "runtime/c/handles.hpp"

using namespace skewfield;

namespace {

using OwnedFile = std::unique_ptr<skf_file>;

template <typename Open>
OwnedFile opened(const std::string& name, const std::shared_ptr<Cache>& cache, Open open) {
  const auto make = [&] {
    const Container file = open();
    const std::shared_ptr<const QueryBackend> backend = cpu::makeQueryBackend();
    return OwnedFile(new skf_file{name, backend, cache, {readerOf(file), file, *backend, cache}});
  };
  return name.empty() ? make() : aboutFile(name, make);
}

OwnedFile fileAt(const char* path, const std::shared_ptr<Cache>& cache) {
  return opened(required(path, "path"), cache, [&] { return Container::open(path); });
}

OwnedFile fileOf(const void* bytes, size_t size, const std::shared_ptr<Cache>& cache, const char* name = nullptr) {
  return opened(name != nullptr ? name : "", cache, [&] {
    const std::string_view whole(static_cast<const char*>(required(bytes, "bytes")), size);
    if (name != nullptr) refuseStandIns(name, whole);
    return Container(whole);
  });
}

template <typename Number>
std::optional<double> timeOf(const Number* frame) {
  return frame != nullptr ? std::optional<double>(*frame) : std::nullopt;
}

/// A model of all of a file. One of the same bytes that is still open serves again, so a scene of many copies of a part
/// holds one.
std::shared_ptr<const Sampler> sharedSampler(skf_file& file) {
  // A larger file is an image or a scene, which is not worth reading twice.
  constexpr uint64_t kLargestShared = 16 << 20;
  using Key = std::tuple<uint64_t, size_t, uint32_t>;
  static std::mutex mutex;
  static std::map<Key, std::weak_ptr<const skf_model>> open;
  const Payload& whole = file.file.container().whole();
  if (whole.size() > kLargestShared) return file.file.sampler({});
  const std::string bytes = whole.read(0, whole.size());
  const Key key{bytes.size(), std::hash<std::string>()(bytes), checksum(bytes)};
  std::unique_lock lock(mutex);
  std::erase_if(open, [](const auto& entry) { return entry.second.expired(); });
  std::shared_ptr<const skf_model> model = open[key].lock();
  if (!model) {
    // Different files may decode at the same time.
    lock.unlock();
    model = std::make_shared<const skf_model>(skf_model{file.backend, file.file.sampler({})});
    returnFreedMemory();
    lock.lock();
    open[key] = model;
  }
  return {model, model->sampler.get()};
}

/// `file` gives a pointer to the file. It is called where its failure is caught.
template <typename GetFile>
skf_status openModel(GetFile file, const char* grid, std::optional<double> frame, skf_model** model) {
  return guarded([&] {
    *required(model, "model") = nullptr;
    Selection selection{.frame = frame};
    if (grid != nullptr) selection.grids.emplace_back(grid);
    const auto& from = file();
    *model = new skf_model{from->backend, from->use([&] {
                             return from->file.isOneModel() && selection == Selection() ? sharedSampler(*from)
                                                                                        : from->file.sampler(selection);
                           })};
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

skf_status skf_file_open_memory(const void* bytes, size_t size, const char* name, skf_file** file) {
  return guarded([&] {
    *required(file, "file") = nullptr;
    *file = fileOf(bytes, size, std::make_shared<Cache>(kDefaultCacheBytes), name).release();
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
