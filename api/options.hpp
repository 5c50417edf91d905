#pragma once
// Checks on a job's options. Each throws a UsageError that names the flag.

#include "api/jobs.hpp"
#include "core/base/error.hpp"
#include "core/base/vec3.hpp"

namespace skewfield::api {

/// Passes if the option is absent, or finite and within the range.
template <typename T>
void requireRange(const std::optional<T>& option, const char* flag, double low, double high) {
  if (option && !(static_cast<double>(*option) >= low && static_cast<double>(*option) <= high)) {
    throw UsageError("{} must be from {:g} to {:g}, not {}", flag, low, high, *option);
  }
}

void checkOptions(const FitOptions& options);
void checkOptions(const BakeOptions& options);
void checkOptions(const RenderOptions& options);
void checkOptions(const EvaluateOptions& options);

using Flags = std::initializer_list<std::string_view>;

/// Of the flags that only some kinds take, refuses those that are not listed. `kind` is such as "a mesh".
void allowFlags(const FitOptions& options, std::string_view kind, Flags allowed);
void allowFlags(const BakeOptions& options, std::string_view kind, Flags allowed);
void allowFlags(const EvaluateOptions& options, std::string_view kind, Flags allowed);

/// As given, or else the quality preset's.
double psnrOf(const FitOptions& options);
std::optional<Box3d> boxOf(const std::optional<Bounds>& bounds);

}  // namespace skewfield::api
