#pragma once

#include "api/c/boundary.hpp"
#include "core/field/query_backend.hpp"
#include "runtime/sampler.hpp"

struct skf_model {  // NOLINT(readability-identifier-naming): C's style
  std::shared_ptr<const skewfield::QueryBackend> backend;
  std::shared_ptr<const skewfield::Sampler> sampler;
  std::vector<std::string> axes = sampler->axes(), channels = sampler->channels();
};
