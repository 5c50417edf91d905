#include "codec/bricks/brick_planes.hpp"

namespace skewfield {
namespace {

constexpr int kRows = kBlockVoxels / kBlockSide;

/// Calls `use(place, first)` for each row of eight voxels of each block that lies within the plane.
template <typename Use>
void forBlockRows(const RegionLayout& layout, const Vec3i& corner, const Vec3i& size, Use use) {
  for (size_t block = 0; block < layout.origins.size(); ++block) {
    const Vec3i low = layout.origins[block] - corner;
    if (largest(-low) > 0 || largest(low - size) >= 0) continue;
    for (int row = 0; row < kRows; ++row)
      use(low + voxelOffset(row * kBlockSide), block * kBlockVoxels + row * kBlockSide);
  }
}

/// Where a grid has no block it has the background, unless a tile might be there.
Cell absentCell(const BrickHead& head, int component) {
  return head.grid.tiles.empty() ? cellsOfTags(head, component)[kBackgroundTag] : kUnknownCell;
}

/// `cellAt(voxel)` gives the cells of the layout's blocks, if there is a layout.
template <typename CellAt>
SymbolPlane planeOf(const Vec3i& corner, const Vec3i& size, const Alphabet& alphabet, Cell absent,
                    const RegionLayout* layout, CellAt cellAt) {
  SymbolPlane plane(size, alphabet);
  for (int x = 0; x < size.x && absent != kUnknownCell; ++x) {
    for (int y = 0; y < size.y; ++y) std::fill_n(plane.cells() + plane.indexOf({x, y, 0}), size.z, absent);
  }
  if (layout == nullptr) return plane;
  forBlockRows(*layout, corner, size, [&](const Vec3i& place, size_t first) {
    Cell* row = plane.cells() + plane.indexOf(place);
    for (int z = 0; z < kBlockSide; ++z) row[z] = cellAt(first + z);
  });
  return plane;
}

/// For each symbol of the frame before, from -1 on, the symbol that this frame would give the middle of its step.
std::vector<int> symbolsInTermsOf(const BrickChannel& before, const BrickChannel& now) {
  const int symbols = now.code.alphabet.symbols, count = before.code.alphabet.symbols;
  std::vector<int> table{-1};
  const bool residuals = before.field || now.field || before.code.curve.steps != count;
  const std::vector<double> earlier = residuals ? std::vector<double>() : before.code.curve.knots(),
                            knots = now.code.curve.knots();
  for (int symbol = 0; symbol < count; ++symbol) {
    const auto found =
        residuals ? symbol + before.code.firstStep - now.code.firstStep
                  : std::ranges::upper_bound(knots, (earlier[symbol] + earlier[symbol + 1]) / 2) - knots.begin() - 1;
    table.push_back(static_cast<int>(std::clamp<ptrdiff_t>(found, -1, symbols)));
  }
  table.push_back(symbols);
  return table;
}

SymbolPlane otherPlane(const Vec3i& corner, const Vec3i& size, const GuideBrick& other, int component) {
  const BrickSymbols* symbols = other.symbols;
  return planeOf(corner, size, other.head->channels[component].code.alphabet, absentCell(*other.head, component),
                 symbols != nullptr ? &symbols->layout : nullptr,
                 [&](size_t voxel) { return symbols->cells[component][voxel]; });
}

SymbolPlane previousPlane(const Vec3i& corner, const Vec3i& size, const GuideBrick& previous, int component,
                          const BrickChannel& now) {
  const std::vector<int> table = symbolsInTermsOf(previous.head->channels[component], now);
  const auto translated = [&](Cell cell) { return cellOf(table[symbolOf(cell) + 1], stateOf(cell)); };
  const BrickSymbols* symbols = previous.symbols;
  SymbolPlane plane = planeOf(corner, size, now.code.alphabet, translated(absentCell(*previous.head, component)),
                              symbols != nullptr ? &symbols->layout : nullptr,
                              [&](size_t voxel) { return translated(symbols->cells[component][voxel]); });
  plane.comparable = true;
  return plane;
}

template <typename Real>
void setFromSteps(std::span<const double> steps, const BrickSymbols& symbols, int component, int components,
                  std::span<VoxelBlock> blocks) {
  const std::vector<Real> table(steps.begin(), steps.end());
  for (size_t block = 0; block < blocks.size(); ++block) {
    const Real* valueOfSymbol = table.data() + 1;
    const Cell* cells = &symbols.cells[component][block * kBlockVoxels];
    char* values = blocks[block].values.data() + component * sizeof(Real);
    forFittedTags({&symbols.layout.tags[block * kBlockVoxels], kBlockVoxels}, [=](size_t voxel) {
      std::memcpy(values + voxel * components * sizeof(Real), &valueOfSymbol[symbolOf(cells[voxel])], sizeof(Real));
    });
  }
}

}  // namespace

std::array<Cell, kMaxTags> cellsOfTags(const BrickHead& head, int component) {
  std::array<Cell, kMaxTags> cells;
  cells.fill(kUnknownCell);
  for (const int which : {1, 0}) cells[head.exactTags[which]] = head.channels[component].code.alphabet.exactCell(which);
  return cells;
}

std::vector<int32_t> fieldOutputs(const BrickHead& head, const IntegerField& field, const RegionLayout& layout) {
  std::vector<int32_t> outputs(layout.tags.size());
  for (size_t voxel = 0; voxel < outputs.size(); ++voxel) {
    const Vec3<int64_t> place =
        (layout.origins[voxel / kBlockVoxels] + voxelOffset(static_cast<int>(voxel % kBlockVoxels))).as<int64_t>() -
        head.fieldOrigin.as<int64_t>();
    const auto along = [&](int axis) {
      return static_cast<int32_t>(
          std::clamp<int64_t>(place[axis] * kFieldPartsPerVoxel, 0, IntegerField::kMaxCoordinate));
    };
    outputs[voxel] = static_cast<int32_t>(field({along(0), along(1), along(2), head.fieldTime})[0]);
  }
  return outputs;
}

std::vector<int32_t> fieldPlaces(const ChannelCode& code, std::vector<int32_t> outputs) {
  std::ranges::transform(outputs, outputs.begin(), FieldPlacer(code.curve, kFieldOutputPerExtent));
  return outputs;
}

BrickPlanes::BrickPlanes(const BrickHead& head, const BrickSymbols& symbols, int component, const GuideBricks& guides,
                         std::span<const int32_t> base)
    : planes{otherPlane(symbols.layout.box().low, symbols.layout.box().size() + Vec3i::all(kBlockSide),
                        {&head, &symbols}, component)},
      layout_(symbols.layout),
      corner_(layout_.box().low) {
  const BrickChannel& channel = head.channels[component];
  const Vec3i size = planes.own.size();
  if (!base.empty()) {
    planes.guides[0] = planeOf(corner_, size, {channel.code.curve.steps}, kUnknownCell, &layout_,
                               [&](size_t voxel) { return cellOf((base[voxel] + kPlacesPerStep / 2) >> kPlaceBits); });
  } else if (component > 0) {
    planes.guides[0] = otherPlane(corner_, size, {&head, &symbols}, component - 1);
  } else if (guides[0].head != nullptr) {
    planes.guides[0] = otherPlane(corner_, size, guides[0], 0);
  }
  if (guides[1].head != nullptr) planes.guides[1] = previousPlane(corner_, size, guides[1], component, channel);
}

std::vector<uint32_t> BrickPlanes::cellsWhereFitted(std::span<const VoxelTag> tags) const {
  std::vector<uint32_t> cells(layout_.tags.size() + 1);
  size_t count = 0;
  forBlockRows(layout_, corner_, planes.own.size(), [&](const Vec3i& place, size_t first) {
    const uint32_t start = planes.own.indexOf(place);
    for (int z = 0; z < kBlockSide; ++z) {
      cells[count] = start + z;
      count += tags[first + z] == kFittedTag ? 1 : 0;
    }
  });
  cells.resize(count);
  return cells;
}

Wavefront BrickPlanes::wavefront(std::span<const VoxelTag> codedTags) const {
  return {planes.own, [&](auto add) {
            forBlockRows(layout_, corner_, planes.own.size(), [&](const Vec3i& place, size_t first) {
              for (int z = 0; z < kBlockSide; ++z) {
                if (codedTags[first + z] == kFittedTag) add(place + Vec3i{0, 0, z});
              }
            });
          }};
}

std::vector<Cell> BrickPlanes::blockCells() const {
  std::vector<Cell> cells(layout_.tags.size());
  forBlockRows(layout_, corner_, planes.own.size(), [&](const Vec3i& place, size_t first) {
    std::copy_n(planes.own.cells() + planes.own.indexOf(place), kBlockSide, &cells[first]);
  });
  return cells;
}

std::vector<VoxelTag> codedTagsOf(const BrickHead& head, const RegionLayout& layout) {
  std::vector<VoxelTag> tags = layout.tags;
  const auto [first, second] = head.exactTags;
  if (head.learnedTopology) {
    for (VoxelTag& tag : tags) tag = tag == first || tag == second ? kFittedTag : tag;
  }
  return tags;
}

void setFittedValues(const BrickHead& head, const Dequantiser& dequantiser, const BrickSymbols& symbols, int component,
                     std::span<const int32_t> base, std::span<const int16_t> details, std::span<VoxelBlock> blocks) {
  const ValueType type = head.grid.header.type;
  const Range range = head.grid.ranges[component];
  const size_t bytes = type.bytes();
  const auto valueOf = [&](int symbol, int32_t place, int detail) {
    return std::min(range.high, std::max(range.low, type.rounded(dequantiser(symbol, place, detail))));
  };
  if (details.empty() && base.empty()) {
    // With a place before the first and after the last for the cells of exact values.
    std::vector<double> steps(head.channels[component].code.alphabet.symbols + 2);
    for (int symbol = 0; symbol + 2 < std::ssize(steps); ++symbol) steps[symbol + 1] = valueOf(symbol, 0, 0);
    return (type.scalar == Scalar::Float ? setFromSteps<float> : setFromSteps<double>)(steps, symbols, component,
                                                                                       type.components, blocks);
  }
  const int16_t* detail = details.data();
  for (size_t block = 0; block < blocks.size(); ++block) {
    const size_t first = block * kBlockVoxels;
    const VoxelTag* tags = &symbols.layout.tags[first];
    const Cell* cells = &symbols.cells[component][first];
    char* values = blocks[block].values.data();
    for (size_t voxel = 0; voxel < kBlockVoxels; ++voxel) {
      if (tags[voxel] != kFittedTag) continue;
      type.set(
          values + voxel * bytes, component,
          valueOf(symbolOf(cells[voxel]), base.empty() ? 0 : base[first + voxel], details.empty() ? 0 : *detail++));
    }
  }
}

}  // namespace skewfield
