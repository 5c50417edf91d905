#include <atomic>
#include <fstream>
#include <thread>

#include "bench/work_meter.hpp"
#include "core/base/cpu_quota.hpp"
#include "core/base/parallel_sort.hpp"
#include "core/base/random.hpp"
#include "tests/support/files.hpp"

namespace skewfield::testing {
namespace {

std::optional<int> quotaWith(const std::vector<std::pair<std::string, std::string>>& files) {
  const Scratch root;
  for (const auto& [name, text] : files) {
    const std::filesystem::path path = root / (name == "self" ? "proc/self/cgroup" : "sys/fs/cgroup/" + name);
    std::filesystem::create_directories(path.parent_path());
    std::ofstream(path) << text << '\n';
  }
  return cpuQuota(root.folder());
}

TEST(CpuQuota, IsTheLeastOfAGroupAndItsAncestorsRoundedUp) {
  EXPECT_EQ(quotaWith({{"self", "0::/"}, {"cpu.max", "250000 100000"}}), 3);
  EXPECT_EQ(quotaWith({{"self", "0::/"}, {"cpu.max", "1000 100000"}}), 1);
  EXPECT_EQ(quotaWith({{"self", "0::/farm/job:7"},
                       {"farm/cpu.max", "400000 100000"},
                       {"farm/job:7/cpu.max", "800000 100000"},
                       {"other/cpu.max", "100000 100000"}}),
            4);
}

TEST(CpuQuota, ReadsVersionOneInAContainerThatSeesItsGroupAtTheTop) {
  EXPECT_EQ(quotaWith({{"self", "5:cpuset:/x\n4:cpu,cpuacct:/docker/abc\n0::/"},
                       {"cpu/cpu.cfs_quota_us", "200000"},
                       {"cpu/cpu.cfs_period_us", "100000"}}),
            2);
}

TEST(CpuQuota, IsNothingWithoutALimit) {
  EXPECT_EQ(quotaWith({}), std::nullopt);
  EXPECT_EQ(quotaWith({{"self", "0::/"}, {"cpu.max", "max 100000"}}), std::nullopt);
  EXPECT_EQ(quotaWith({{"self", "0::/"}, {"cpu.max", "100000 0"}}), std::nullopt);
  EXPECT_EQ(quotaWith({{"self", "4:cpu:/"}, {"cpu/cpu.cfs_quota_us", "-1"}, {"cpu/cpu.cfs_period_us", "100000"}}),
            std::nullopt);
}

TEST(ParallelSort, AgreesWithTheStandardSort) {
  for (const size_t count : {0, 1, 2047, 2048, 300001}) {
    for (const uint64_t values : {uint64_t{1}, uint64_t{7}, UINT64_MAX}) {
      Random random(count);
      std::vector<uint64_t> items(count);
      for (uint64_t& item : items) item = random.bits() % values;
      std::vector<uint64_t> expected = items;
      std::sort(expected.begin(), expected.end(), std::greater<>());
      parallelSort(items, std::greater<>());
      EXPECT_EQ(items, expected);
    }
  }
}

TEST(WorkMeter, CountsSerialWorkWholeAndALoopByItsBusiestCore) {
  const auto pause = [](size_t /*task*/ = 0) { std::this_thread::sleep_for(std::chrono::milliseconds(2)); };
  const int usual = threadCount();
  WorkMeter meter(8);
  WorkCost serial, loop, nested;
  meter.measure([&] {
    EXPECT_EQ(threadCount(), 8);
    pause();
    serial = meter.take();
    parallelFor(32, pause);
    loop = meter.take();
    parallelFor(2, [&](size_t /*task*/) { parallelFor(16, pause); });
    nested = meter.take();
  });
  EXPECT_GE(serial.work, 0.002);
  EXPECT_EQ(serial.chain, serial.work);
  EXPECT_EQ(serial.projected, serial.work);
  // These hold however long each pause really took.
  for (const WorkCost& cost : {loop, nested}) {
    EXPECT_LT(cost.chain, cost.work - 0.06);
    EXPECT_GE(cost.projected, std::max(cost.chain, cost.work / 8));
    EXPECT_LE(cost.projected, cost.work / 8 + cost.chain + 1e-3);
  }
  EXPECT_EQ(threadCount(), usual);
}

TEST(ParallelFor, AnInnerLoopRunsWholeThoughAnotherTaskOfTheOuterOneThrows) {
  constexpr size_t kInner = 50;
  std::atomic<int> started = 0, cutShort = 0;
  const auto task = [&](size_t /*index*/) {
    if (started++ > 0) throw std::runtime_error("damaged");
    // Long enough for another thread to take the other task.
    std::this_thread::sleep_for(std::chrono::milliseconds(200));
    std::atomic<size_t> done = 0;
    parallelFor(kInner, [&](size_t /*inner*/) { ++done; });
    cutShort += done < kInner ? 1 : 0;
  };
  EXPECT_THROW(withThreads(2, [&] { parallelFor(2, task); }), std::runtime_error);
  EXPECT_EQ(cutShort, 0);
}

}  // namespace
}  // namespace skewfield::testing
