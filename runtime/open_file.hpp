#pragma once

#include <mutex>

#include "runtime/reader.hpp"

namespace skewfield {

/// Half of it holds about a hundred million float voxels, and the other half what later frames are decoded from.
constexpr size_t kDefaultCacheBytes = size_t{800} << 20;

/// A file from which any number of models are opened. They share what has been decoded. Safe to call from many threads.
class OpenFile {
 public:
  /// The back end must outlive this and its samplers. Without a cache, each sampler keeps what it needs for itself.
  OpenFile(const Reader& reader, Container file, const QueryBackend& backend, std::shared_ptr<Cache> cache);

  const Container& container() const { return file_; }
  /// It has no grids or frames to choose from.
  bool isOneModel() const { return reader_.parts == nullptr; }
  /// Rising; none unless it is a sequence.
  const std::vector<int>& frames() const { return frames_; }
  /// As gridLabels gives them; none for a kind that has no grids.
  std::vector<std::string> grids(std::optional<double> frame);
  /// It may outlive this.
  std::shared_ptr<const Sampler> sampler(const Selection& selection);

 private:
  const Reader& reader_;
  Container file_;
  const QueryBackend& backend_;
  std::vector<int> frames_;

  std::mutex mutex_;  ///< guards the rest
  std::unique_ptr<Parts> parts_;
  // A distance field, or a grid of format 1, is decoded whole and is in no cache.
  Selection latestSelection_;
  std::shared_ptr<const Sampler> latest_;
};

}  // namespace skewfield
