#pragma once

#include <gtest/gtest.h>

#include <string_view>

#include "core/base/error.hpp"

namespace skewfield::testing {

/// Expects `decode` to refuse the bytes cut at every length from `shortest` on. Far from both ends a long stream
/// is all alike, and there only some lengths are tried.
template <typename Decode>
void expectEveryCutRefused(std::string_view bytes, Decode decode, size_t shortest = 0) {
  ASSERT_NO_THROW(decode(bytes));
  constexpr size_t kEndBytes = 400, kStride = 11;
  for (size_t length = shortest; length < bytes.size();
       length += length < kEndBytes || length + kEndBytes > bytes.size() ? 1 : kStride)
    ASSERT_THROW(decode(bytes.substr(0, length)), Error) << "cut to " << length << " of " << bytes.size() << " bytes";
}

}  // namespace skewfield::testing
