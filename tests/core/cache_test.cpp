#include "core/base/cache.hpp"

#include <gtest/gtest.h>

#include <thread>

namespace skewfield::testing {
namespace {

template <int Type>
struct CachedNumber {
  size_t number;
  static size_t bytes() { return 10; }
};

template <int Type>
size_t numberFrom(Cache& cache, size_t key) {
  return cache.get<CachedNumber<Type>>({key}, [&] { return CachedNumber<Type>{key + Type}; })->number;
}

TEST(Cache, ThreadsShareItemsAndTheSizeStaysBounded) {
  for (const size_t budget : {50, 10000}) {
    constexpr size_t kKeys = 20;
    Cache cache(budget);
    const auto work = [&] {
      for (size_t turn = 0; turn < 500; ++turn) {
        const size_t key = turn * 7 % kKeys;
        EXPECT_EQ(numberFrom<0>(cache, key), key);
        EXPECT_LE(cache.bytes(), budget);
      }
    };
    { const std::jthread first(work), second(work), third(work); }
    EXPECT_EQ(cache.misses() == kKeys, budget >= 10 * kKeys);
  }
}

TEST(Cache, AFloodOfOneTypeLeavesAnotherItsHalf) {
  Cache cache(100);
  for (size_t key = 0; key < 4; ++key) numberFrom<0>(cache, key);
  for (size_t key = 0; key < 50; ++key) EXPECT_EQ(numberFrom<1>(cache, key), key + 1);
  for (size_t key = 0; key < 4; ++key) EXPECT_EQ(numberFrom<0>(cache, key), key);
  EXPECT_EQ(cache.misses(), 54U);
}

TEST(Cache, ALowerBudgetDropsTheLeastRecentlyUsedAtOnce) {
  Cache cache(100);
  for (const size_t key : {0, 1, 2, 0}) numberFrom<0>(cache, key);
  cache.setBudget(20);
  EXPECT_EQ(cache.bytes(), 20U);
  for (const size_t key : {0, 2}) numberFrom<0>(cache, key);
  EXPECT_EQ(cache.misses(), 3U);
}

}  // namespace
}  // namespace skewfield::testing
