#include "cpu/training/spline_solver.hpp"

#include "core/base/parallel.hpp"

namespace skewfield::cpu {
namespace {

/// Groups differ much in their work, so a phase is cut into many more tasks than there are threads.
constexpr size_t kSweepTasksPerThread = 16;
/// A phase with fewer groups than this is of a coarse level, whose columns each reach much of the samples.
constexpr size_t kFewGroups = 64;
/// Such a column is cut into at most this many parts. That does not follow the threads, so neither do the sums.
constexpr size_t kMostColumnParts = 32;
/// The fewest samples in a part.
constexpr size_t kSamplesPerPart = 1024;
/// Taking a change from the residuals is much quicker than finding it.
constexpr size_t kPartsPerSubtraction = 8;

class CpuSplineSolver final : public SplineSolver {
 public:
  explicit CpuSplineSolver(const SolverKernels& kernels) : kernels_(kernels) {}

  void setSamples(const SplineSamples& samples) override {
    constexpr std::array kPlanes{&SplineSamples::x, &SplineSamples::y, &SplineSamples::z, &SplineSamples::weights,
                                 &SplineSamples::residuals};
    parallelFor(kPlanes.size(), [&](size_t at) {
      parallelResize(samples_.*kPlanes[at], samples.x.size() + kSamplePadding);
      std::ranges::copy(samples.*kPlanes[at], (samples_.*kPlanes[at]).begin());
    });
  }

  void sweep(const Columns& columns, const TermRule& rule, std::span<TermState> states) override {
    for (int phase = 0; phase < Columns::kPhases; ++phase) {
      const size_t first = columns.phases[phase], groups = columns.phases[phase + 1] - first;
      if (groups < kFewGroups) {
        parallelFor(groups, [&](size_t group) { sweepInParts(columns, first + group, rule, states); });
        continue;
      }
      if (groups < kSweepTasksPerThread * threadCount()) {
        sweepLargestFirst(columns, first, groups, rule, states);
        continue;
      }
      parallelRuns(groups, groups / (kSweepTasksPerThread * threadCount()) + 1, [&](size_t begin, size_t end) {
        kernels_.sweep(columns, columns.groups[first + begin], columns.groups[first + end], rule, samples_,
                       states.data());
      });
    }
  }

  void downloadResiduals(std::span<float> residuals) override {
    std::copy_n(samples_.residuals.begin(), residuals.size(), residuals.begin());
  }

 private:
  struct alignas(64) ColumnPart {
    std::vector<SampleRange> ranges;
    std::vector<float> basis;
    PullAndStiffness sums;
  };

  /// A large group that started last would keep all the other threads waiting.
  void sweepLargestFirst(const Columns& columns, size_t first, size_t groups, const TermRule& rule,
                         std::span<TermState> states) {
    std::vector<std::pair<size_t, size_t>> order;
    for (size_t group = first; group < first + groups; ++group) {
      const size_t begin = columns.groups[group], end = columns.groups[group + 1];
      order.emplace_back((end - begin) * samplesIn(rangesOf(columns, (begin + end) / 2)), group);
    }
    std::ranges::sort(order, std::greater<>());
    parallelShares({&groups, 1}, [&](size_t /*share*/, size_t task) {
      const size_t group = order[task].second;
      kernels_.sweep(columns, columns.groups[group], columns.groups[group + 1], rule, samples_, states.data());
    });
  }

  static std::span<const SampleRange> rangesOf(const Columns& columns, size_t at) {
    const Columns::Column& column = columns.columns[at];
    return std::span(columns.ranges).subspan(column.firstRange, column.endRange - column.firstRange);
  }

  static size_t samplesIn(std::span<const SampleRange> ranges) {
    size_t samples = 0;
    for (const SampleRange& range : ranges) samples += range.end - range.begin;
    return samples;
  }

  /// Returns the parts that it has filled.
  static std::span<ColumnPart> cut(std::span<const SampleRange> ranges, size_t samples, std::span<ColumnPart> parts) {
    parts = parts.first(std::min(parts.size(), samples / kSamplesPerPart));
    for (ColumnPart& part : parts) part.ranges.clear();
    const size_t each = samples / parts.size() + 1;
    size_t dealt = 0;
    for (SampleRange left : ranges) {
      while (left.begin < left.end) {
        const auto taken = static_cast<uint32_t>(std::min<size_t>(left.end - left.begin, each - dealt % each));
        parts[dealt / each].ranges.push_back({left.begin, left.begin + taken});
        left.begin += taken;
        dealt += taken;
      }
    }
    return parts;
  }

  void sweepInParts(const Columns& columns, size_t group, const TermRule& rule, std::span<TermState> states) {
    std::vector<ColumnPart> room(kMostColumnParts);
    for (size_t at = columns.groups[group]; at < columns.groups[group + 1]; ++at) {
      if (isPassedOver(rule, states[at])) continue;
      const Columns::Column& column = columns.columns[at];
      const std::span<const SampleRange> ranges = rangesOf(columns, at);
      const size_t samples = samplesIn(ranges);
      if (samples < 4 * kSamplesPerPart) {
        kernels_.sweep(columns, at, at + 1, rule, samples_, states.data());
        continue;
      }
      const std::span<ColumnPart> parts = cut(ranges, samples, room);
      parallelFor(parts.size(), [&](size_t index) {
        parts[index].sums =
            kernels_.sum(column, columns.cellsPerUnit, parts[index].ranges, samples_, parts[index].basis);
      });
      PullAndStiffness sums;
      for (const ColumnPart& part : parts) sums = {sums.pull + part.sums.pull, sums.stiffness + part.sums.stiffness};
      const float before = states[at].value;
      states[at] = updatedTerm(rule, before, sums.pull, sums.stiffness);
      if (states[at].value == before) continue;
      parallelRuns(parts.size(), kPartsPerSubtraction, [&](size_t begin, size_t end) {
        for (const ColumnPart& part : parts.subspan(begin, end - begin))
          kernels_.subtract(part.ranges, part.basis.data(), states[at].value - before, samples_.residuals.data());
      });
    }
  }

  const SolverKernels& kernels_;
  SplineSamples samples_;
};

}  // namespace

std::unique_ptr<SplineSolver> makeSplineSolver(const SolverKernels& kernels) {
  return std::make_unique<CpuSplineSolver>(kernels);
}

}  // namespace skewfield::cpu
