#include "runtime/open_file.hpp"

#include "core/voxels/grid_names.hpp"

namespace skewfield {

OpenFile::OpenFile(const Reader& reader, Container file, const QueryBackend& backend, std::shared_ptr<Cache> cache)
    : reader_(reader), file_(std::move(file)), backend_(backend) {
  reader_.check(file_, {});
  file_.useCache(std::move(cache));
  if (reader_.parts == nullptr) return;
  parts_ = reader_.parts(file_);
  frames_ = parts_->frames();
}

std::vector<std::string> OpenFile::grids(std::optional<double> frame) {
  reader_.check(file_, {.frame = frame});
  const std::scoped_lock lock(mutex_);
  return parts_ ? gridLabels(parts_->gridNames(frame)) : std::vector<std::string>();
}

std::shared_ptr<const Sampler> OpenFile::sampler(const Selection& selection) {
  reader_.check(file_, selection);
  const std::scoped_lock lock(mutex_);
  if (latest_ && selection == latestSelection_) return latest_;
  latest_.reset();
  latestSelection_ = selection;
  return latest_ = parts_ ? parts_->sampler(selection, backend_) : reader_.sampler(file_, backend_);
}

}  // namespace skewfield
