#pragma once
// Turns exceptions into statuses at the edge of the C interface.

#include "core/base/error.hpp"
#include "runtime/include/skewfield.h"

namespace skewfield {

skf_status fail(skf_status status, const char* message) noexcept;

template <typename Work>
skf_status guarded(Work work) noexcept {
  try {
    work();
    return SKF_OK;
  } catch (const UsageError& error) {
    return fail(SKF_WRONG_USAGE, error.what());
  } catch (const std::invalid_argument& error) {
    return fail(SKF_WRONG_USAGE, error.what());
  } catch (const std::bad_alloc&) {
    return fail(SKF_FAILED, "there is not enough memory");
  } catch (const std::exception& error) {
    return fail(SKF_FAILED, error.what());
  } catch (...) {
    return fail(SKF_FAILED, "a library failed without saying why");
  }
}

template <typename T>
T* required(T* pointer, const char* name) {
  if (pointer == nullptr) throw UsageError("'{}' is null", name);
  return pointer;
}

}  // namespace skewfield
