#pragma once

#include "kinds/function/model/function_model.hpp"
#include "runtime/reader.hpp"

namespace skewfield {

/// The back end must outlive it. A point that is not finite gives NaN.
std::unique_ptr<Sampler> functionSampler(FunctionModel model, const QueryBackend& backend);

const Reader& functionReader();

}  // namespace skewfield
