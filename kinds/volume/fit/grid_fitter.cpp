#include "kinds/volume/fit/grid_fitter.hpp"

#include "codec/voxels/region_codec.hpp"
#include "core/base/parallel.hpp"
#include "kinds/volume/fit/fit_residual.hpp"
#include "kinds/volume/fit/sort_voxels.hpp"
#include "kinds/volume/fit/volume_task.hpp"

namespace skewfield {
namespace {

/// Below this a field's fixed costs outweigh it.
constexpr size_t kMinBytesForAField = 3000;
/// A limit on the worst error must leave room for a field's drift between devices.
constexpr double kMinWorstForAField = 4e-3;
/// Keeps rounding, here or in whoever checks, from tipping the error over its limit.
constexpr double kSafety = 0.998;

ChannelTarget targetOf(const VoxelGrid& grid, const PackedGrid& packed, const RegionLayout& layout,
                       const std::vector<size_t>& members, int component) {
  const ValueType& type = grid.header.type;
  ChannelTarget target{&layout, ChannelScale(grid.header, component, packed.ranges[component])};
  target.values.reserve(layout.fittedCount());
  forFitted(layout, [&](const Vec3i& /*place*/, size_t voxel) {
    const char* value = &grid.blocks[members[voxel / kBlockVoxels]].values[voxel % kBlockVoxels * type.bytes()];
    target.values.push_back(target.scale.toChannel(type.get(value, component)));
  });
  for (size_t entry = 0; entry < packed.palette.size(); ++entry) {
    const double value = type.get(packed.palette[entry].value.data(), component);
    target.tagValues[kFirstPaletteTag + entry] = std::isnan(value) ? 0 : target.scale.toChannel(value);
  }
  return target;
}

}  // namespace

bool canResolve(const GridLimits& limits, double span) {
  return std::min(limits.worst, limits.rmse) >= 4 * kFinestStep * span;
}

SortedGrid::SortedGrid(const VoxelGrid& grid, const GridLimits& tightest, std::vector<std::vector<size_t>> regions)
    : members(std::move(regions)),
      packed(sortVoxels(grid, canResolve(tightest, tightest.ordinary.span()) ? tightest.ordinary : Range{}, members)) {}

GridFitter::GridFitter(const VoxelGrid& grid, SortedGrid sorted)
    : packed_(std::move(sorted.packed)), activeValues_(grid.activeVoxels() * grid.header.type.components) {
  const std::vector<std::vector<size_t>>& members = sorted.members;
  for (size_t index = 0; index < members.size(); ++index) {
    PackedRegion& region = packed_.regions[index];
    for (int component = 0; component < std::ssize(region.channels); ++component) {
      if (packed_.ranges[component].span() == 0) continue;
      slots_.push_back({targetOf(grid, packed_, region.layout, members[index], component),
                        &region.channels[component],
                        {region.area, component}});
    }
  }
}

size_t GridFitter::fittedValues() const {
  size_t count = 0;
  for (const Slot& slot : slots_) count += slot.target.values.size();
  return count;
}

void GridFitter::useResiduals(const GridLimits& limits, std::span<const TemporalReference> references) {
  if (slots_.empty()) return;
  worst_ = limits.worst;
  std::vector<ResidualFit> fits;
  for (const Slot& slot : slots_) fits.push_back({&slot.target});
  for (size_t index = 0; index < references.size(); ++index) {
    fits[index].base = references[index].base;
    fits[index].previous = &references[index].previous;
  }
  // Exact voxels count toward the mean, but a vast constant part must not excuse a poor fit of the rest.
  const double counted = std::min(activeValues_, 2 * static_cast<double>(fittedValues()));
  fitResiduals(fits, {kSafety * limits.rmse * limits.rmse * counted, worst_});
  for (size_t index = 0; index < slots_.size(); ++index) {
    *slots_[index].channel = {std::nullopt, std::move(fits[index].residual)};
    if (!references.empty())
      std::tie(slots_[index].channel->moving, slots_[index].channel->time) =
          std::tie(references[index].moving, references[index].time);
    slots_[index].squares = fits[index].error.squares;
  }
}

bool GridFitter::suitsAField(const Slot& slot, size_t bytes) const {
  return bytes >= kMinBytesForAField && slot.squares > 0 && worst_ >= kMinWorstForAField * slot.target.scale.span;
}

long GridFitter::tryFields(const Backend& backend, const FieldBudget& budget, const Monitor& monitor,
                           WarmStarts& warm) {
  parallelFor(slots_.size(), [&](size_t index) {
    slots_[index].bytes = encodeResidual(*slots_[index].target.layout, *slots_[index].channel->residual).size();
  });
  std::vector<Slot*> chosen;
  double total = 0, done = 0;
  for (Slot& slot : slots_) {
    if (!suitsAField(slot, slot.bytes) || warm[slot.place].lost) continue;
    chosen.push_back(&slot);
    total += static_cast<double>(slot.target.values.size());
  }
  long steps = 0;
  for (Slot* slot : chosen) {
    const double share = static_cast<double>(slot->target.values.size()) / total;
    if (const auto own = budget.part(share); own && !monitor.stopped())
      steps += tryField(*slot, backend, *own, monitor.part(done, done + share), warm[slot->place]);
    done += share;
  }
  return steps;
}

long GridFitter::tryField(Slot& slot, const Backend& backend, const FieldBudget& budget, const Monitor& monitor,
                          WarmStart& warm) const {
  const ChannelTarget& target = slot.target;
  const std::vector<Vec3f> positions = fittedPositions(*target.layout);
  const double rmse = std::sqrt(slot.squares / static_cast<double>(target.values.size())) / target.scale.span;
  FittedField fitted =
      fitChannelField({{flat(positions)}, target.values, budget, warm.field}, rmse, budget, backend, monitor);

  const std::vector<float> values = fieldValues(*backend.evaluator(fitted.field), {flat(positions)});
  ChannelError error = target.errorOf([&](size_t index) { return values[index]; });
  Channel channel{std::move(fitted.field)};
  size_t bytes = encodeField(*channel.field).size();
  if (bytes < slot.bytes && (error.squares > slot.squares || worst_ < kNoLimit)) {
    ResidualFit fit{&target, values};
    fitResiduals({&fit, 1}, {slot.squares, worst_});
    error = fit.error;
    bytes += encodeResidual(*target.layout, fit.residual).size();
    channel.residual = std::move(fit.residual);
  }
  if (bytes < slot.bytes && error.squares <= slot.squares) {
    *slot.channel = std::move(channel);
    warm = {&*slot.channel->field};
  } else {
    warm.lost = true;
  }
  return fitted.steps;
}

}  // namespace skewfield
