#pragma once

#include "kinds/common/model/reader.hpp"
#include "kinds/function/model/function_model.hpp"

namespace skewfield {

/// The back end must outlive it. A point that is not finite gives NaN.
std::unique_ptr<Sampler> functionSampler(FunctionModel model, const Backend& backend);

const Reader& functionReader();

}  // namespace skewfield
