#pragma once

#include <gtest/gtest.h>

#include <string_view>

#include "core/base/error.hpp"

namespace skewfield::testing {

/// Expects `decode` to refuse the bytes cut at every length from `shortest` on.
template <typename Decode>
void expectEveryCutRefused(std::string_view bytes, Decode decode, size_t shortest = 0) {
  ASSERT_NO_THROW(decode(bytes));
  for (size_t length = shortest; length < bytes.size(); ++length)
    ASSERT_THROW(decode(bytes.substr(0, length)), Error) << "cut to " << length << " of " << bytes.size() << " bytes";
}

}  // namespace skewfield::testing
