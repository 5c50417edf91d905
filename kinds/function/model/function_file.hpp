#pragma once

#include "codec/container/container.hpp"
#include "kinds/function/model/function_model.hpp"

namespace skewfield {

constexpr Chunk kFunctionChunk{"FUNC", "hsh2", 2};

/// A whole .skf file.
std::string encodeFunctionFile(const FunctionModel& model);
/// From the payload of its one chunk.
FunctionModel decodeFunction(std::string_view bytes);

}  // namespace skewfield
