#pragma once

#include "io/points/point_file.hpp"
#include "kinds/common/jobs/option.hpp"
#include "kinds/common/model/sampler.hpp"

namespace skewfield::api {

/// What `query` writes for these points or rays.
io::Table answersTo(const io::PointList& questions, const Sampler& sampler, const Options& options);

}  // namespace skewfield::api
