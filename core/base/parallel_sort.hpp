#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "core/base/parallel.hpp"

namespace skewfield {

/// The parts, end to end.
template <typename T>
std::vector<T> joined(const std::vector<std::vector<T>>& parts) {
  std::vector<size_t> starts{0};
  for (const std::vector<T>& part : parts) starts.push_back(starts.back() + part.size());
  std::vector<T> all;
  parallelResize(all, starts.back());
  parallelFor(parts.size(),
              [&](size_t part) { std::copy(parts[part].begin(), parts[part].end(), all.data() + starts[part]); });
  return all;
}

/// `itemAt(index)` for each index below `count`.
template <typename ItemAt>
auto parallelMap(size_t count, const ItemAt& itemAt) {
  constexpr size_t kItemsPerTask = 8192;
  std::vector<decltype(itemAt(0))> items;
  parallelResize(items, count);
  parallelRuns(count, kItemsPerTask, [&](size_t begin, size_t end) {
    for (size_t at = begin; at < end; ++at) items[at] = itemAt(at);
  });
  return items;
}

/// The items that pass a test, in their order.
template <typename T, typename Passes>
std::vector<T> parallelFilter(std::span<const T> items, const Passes& passes) {
  constexpr size_t kItemsPerTask = 8192;
  std::vector<std::vector<T>> parts(items.size() / kItemsPerTask + 1);
  parallelRuns(items.size(), kItemsPerTask, [&](size_t begin, size_t end) {
    std::copy_if(items.data() + begin, items.data() + end, std::back_inserter(parts[begin / kItemsPerTask]), passes);
  });
  return joined(parts);
}

/// The items in the order of their bins, and where each bin starts.
template <typename T>
struct Binned {
  std::vector<T> items;
  std::vector<size_t> starts;  ///< and where the last ends

  std::span<T> bin(size_t index) { return {items.data() + starts[index], items.data() + starts[index + 1]}; }
};

/// Deals `itemAt(index)`, for each index below `count`, to the bin `binOf(item)`. There are at most 256 bins, and each
/// keeps its items' order.
template <typename ItemAt, typename BinOf>
auto parallelBins(size_t count, size_t bins, ItemAt itemAt, BinOf binOf) {
  constexpr size_t kItemsPerTask = 8192;
  const size_t tasks = (count + kItemsPerTask - 1) / kItemsPerTask;
  std::vector<uint8_t> chosen(count);
  std::vector<size_t> places(tasks * bins);
  parallelRuns(count, kItemsPerTask, [&](size_t begin, size_t end) {
    size_t* counts = &places[begin / kItemsPerTask * bins];
    for (size_t at = begin; at < end; ++at) ++counts[chosen[at] = static_cast<uint8_t>(binOf(itemAt(at)))];
  });
  Binned<decltype(itemAt(0))> binned;
  parallelResize(binned.items, count);
  size_t total = 0;
  for (size_t bin = 0; bin < bins; ++bin) {
    binned.starts.push_back(total);
    for (size_t task = 0; task < tasks; ++task) total += std::exchange(places[task * bins + bin], total);
  }
  binned.starts.push_back(total);
  parallelRuns(count, kItemsPerTask, [&](size_t begin, size_t end) {
    size_t* next = &places[begin / kItemsPerTask * bins];
    for (size_t at = begin; at < end; ++at) binned.items[next[chosen[at]]++] = itemAt(at);
  });
  return binned;
}

/// A sample sort. TBB's quicksort makes its first splits on one thread, which limits it to a few cores. The result does
/// not depend on the number of threads.
template <typename T, typename Less = std::less<>>
void parallelSort(std::vector<T>& items, Less less = {}) {
  constexpr size_t kFewestPerBin = 1024;  ///< A smaller bin is not worth a task.
  constexpr size_t kMostBins = 128;       ///< Enough to keep many cores busy.
  constexpr size_t kProbesPerBin = 8;     ///< Enough to make the bins about even.
  const size_t bins = std::bit_floor(std::min(items.size() / kFewestPerBin, kMostBins));
  if (bins < 2) return std::sort(items.begin(), items.end(), less);
  std::vector<T> probes, bounds;
  for (size_t probe = 0; probe < bins * kProbesPerBin; ++probe)
    probes.push_back(items[probe * items.size() / (bins * kProbesPerBin)]);
  std::sort(probes.begin(), probes.end(), less);
  for (size_t bin = 0; bin < bins; ++bin) bounds.push_back(probes[bin * kProbesPerBin]);
  const auto binOf = [&](const T& item) {
    size_t bin = 0;
    for (size_t step = bins / 2; step > 0; step /= 2) bin += less(item, bounds[bin + step]) ? 0 : step;
    return bin;
  };
  Binned<T> binned = parallelBins(
      items.size(), bins, [&](size_t at) { return items[at]; }, binOf);
  parallelFor(bins, [&](size_t bin) { std::sort(binned.bin(bin).begin(), binned.bin(bin).end(), less); });
  items = std::move(binned.items);
}

}  // namespace skewfield
