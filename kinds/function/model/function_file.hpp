#pragma once

#include "codec/container/container.hpp"
#include "kinds/function/model/function_model.hpp"

namespace skewfield {

constexpr Chunk kFunctionChunk{"FUNC", "hsh2", 2};
/// The same, with a warp for each column of values.
constexpr Chunk kWarpedFunctionChunk{"FUNC", "hsh3", 3};

/// A whole .skf file.
std::string encodeFunctionFile(const FunctionModel& model);
/// From the payload of its one chunk.
FunctionModel decodeFunction(std::string_view bytes, bool warped = false);
FunctionModel readFunction(const Container& file);

}  // namespace skewfield
