#include "cpu/training/shared_scatter.hpp"

#include <numeric>

#include "core/base/parallel.hpp"

namespace skewfield::cpu {
namespace {

/// Bounds the lists' memory, at about 100 MB. A larger batch goes through them in turns.
constexpr size_t kMostEntries = size_t{1} << 22;
/// Levels differ in their cost, so each pass has this many tasks for each thread.
constexpr size_t kScatterTasksPerThread = 3;

}  // namespace

SharedScatter::SharedScatter(const TrainingKernels& kernels, const Field& field, size_t largestBatch, size_t threads)
    : kernels_(kernels),
      field_(field),
      vertices_(field.lattice() == Lattice::Simplex ? field.dims() + 1 : size_t{1} << field.dims()),
      stripes_((kScatterTasksPerThread * threads - 1) / field.levels().size() + 1),
      tilesPerList_(
          std::min(tilesFor(largestBatch), kMostEntries / (kTile * vertices_ * field.levels().size())) / stripes_ + 1),
      lists_(field.levels().size()),
      tasks_(lists_.size(), stripes_) {
  const size_t entries = tilesPerList_ * kTile * vertices_;
  for (size_t level = 0; level < lists_.size(); ++level) {
    for (size_t part = 0; part < stripes_; ++part) {
      lists_[level].push_back({std::make_unique_for_overwrite<uint32_t[]>(entries),
                               std::make_unique_for_overwrite<float[]>(entries * field.levels()[level].features),
                               std::make_unique_for_overwrite<uint32_t[]>(entries),
                               std::vector<uint32_t>(stripes_ + 1)});
    }
  }
}

void SharedScatter::fill(List& list, size_t level, const SampleRun& samples, Planes features) const {
  kernels_.listScatter(field_, level, samples, features, list.slots.get(), list.derivatives.get());
  const size_t entries = (samples.count + kBlock - 1) / kBlock * kBlock * vertices_;
  const uint64_t size = field_.levels()[level].finder().slots, perSlot = (uint64_t{stripes_} << 32) / size;
  // The spare slots of absent vertices make a last stripe, which is never added.
  const auto stripeOf = [&](uint32_t slot) { return slot < size ? slot * perSlot >> 32 : stripes_; };
  std::ranges::fill(list.ends, 0);
  for (size_t entry = 0; entry < entries; ++entry) ++list.ends[stripeOf(list.slots[entry])];
  std::exclusive_scan(list.ends.begin(), list.ends.end(), list.ends.begin(), 0U);
  for (uint32_t entry = 0; entry < entries; ++entry) list.order[list.ends[stripeOf(list.slots[entry])]++] = entry;
}

template <size_t Features>
void SharedScatter::addStripe(size_t level, size_t stripe, size_t parts, float* table) const {
  for (const List& list : std::span(lists_[level]).first(parts)) {
    for (uint32_t at = stripe > 0 ? list.ends[stripe - 1] : 0; at < list.ends[stripe]; ++at) {
      float* sums = table + Features * list.slots[list.order[at]];
      std::array<float, Features> added;
      std::copy_n(&list.derivatives[Features * list.order[at]], Features, added.begin());
      for (size_t feature = 0; feature < Features; ++feature) sums[feature] += added[feature];
    }
  }
}

void SharedScatter::add(const SampleRun& samples, Planes features, float* gradients) {
  const size_t tiles = tilesFor(samples.count);
  for (size_t first = 0; first < tiles; first += stripes_ * tilesPerList_) {
    const size_t count = std::min(tiles - first, stripes_ * tilesPerList_), parts = std::min(stripes_, count);
    const auto list = [&](size_t level, size_t part) {
      if (part >= parts) return;
      const size_t begin = first + count * part / parts, end = first + count * (part + 1) / parts;
      fill(lists_[level][part], level,
           samples.part(static_cast<int>(begin * kTile), static_cast<int>((end - begin) * kTile)),
           features.from(0, begin * kTile));
    };
    const auto sum = [&](size_t level, size_t stripe) {
      float* table = gradients + field_.tableOffset(level);
      const int width = field_.levels()[level].features;
      if (width == 1) return addStripe<1>(level, stripe, parts, table);
      width == 2 ? addStripe<2>(level, stripe, parts, table) : addStripe<4>(level, stripe, parts, table);
    };
    parallelShares(tasks_, std::cref(list));
    parallelShares(tasks_, std::cref(sum));
  }
}

}  // namespace skewfield::cpu
