#pragma once

#include "io/points/point_file.hpp"
#include "jobs/option.hpp"
#include "runtime/sampler.hpp"

namespace skewfield::api {

/// What `query` writes for these points or rays.
io::Table answersTo(const io::PointList& questions, const Sampler& sampler, const Options& options);

}  // namespace skewfield::api
