#pragma once

#include <set>

#include "runtime/c/boundary.hpp"
#include "runtime/open_file.hpp"

struct skf_model {  // NOLINT(readability-identifier-naming): C's style
  std::shared_ptr<const skewfield::QueryBackend> backend;
  std::shared_ptr<const skewfield::Sampler> sampler;
  std::vector<std::string> axes = sampler->axes(), channels = sampler->channels();
};

struct skf_file {  // NOLINT(readability-identifier-naming): C's style
  /// Errors name the file, if it has a name.
  template <typename Work>
  auto use(Work work) {
    return name.empty() ? work() : skewfield::aboutFile(name, work);
  }

  std::string name;
  std::shared_ptr<const skewfield::QueryBackend> backend;
  std::shared_ptr<skewfield::Cache> cache;
  skewfield::OpenFile file;
  std::mutex mutex;  ///< guards the labels that callers have been given
  std::set<std::string> labels;
};
