// The network's forward and backward passes on one tile. Included once per instruction set by each kernels.cpp.
#if defined(SKEWFIELD_CPU_NETWORK_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SKEWFIELD_CPU_NETWORK_INL
#undef SKEWFIELD_CPU_NETWORK_INL
#else
#define SKEWFIELD_CPU_NETWORK_INL
#endif

#include <hwy/highway.h>

#include "cpu/lattice-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace skewfield::cpu::HWY_NAMESPACE {

constexpr int kTall = kLanes == 16 ? 4 : 3;  ///< Rows in a block: 16 sums suit 32 registers, and 12 suit 16.
constexpr int kWide = 4;                     ///< Vectors in a block of products.

/// Calls `use(std::integral_constant<int, Rows>, firstRow)` on blocks. A lone row would wait on its own sums, so the
/// remainder goes in pairs if it can.
template <typename Use>
HWY_INLINE void forRowBlocks(int rows, Use use) {
  int row = 0;
  for (; row + kTall <= rows && row + kTall + 1 != rows; row += kTall) use(std::integral_constant<int, kTall>(), row);
  for (; row + 2 <= rows; row += 2) use(std::integral_constant<int, 2>(), row);
  if (row < rows) use(std::integral_constant<int, 1>(), row);
}

/// sums[r][v] += factors[r] * the vector at `at(v)`.
template <int Rows, typename At>
HWY_INLINE void addProducts(Floats (&sums)[Rows][kWide], const Floats (&factors)[Rows], At at) {
#pragma GCC unroll 4
  for (int v = 0; v < kWide; ++v) {
    Floats in = load(at(v));
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
    // GCC would otherwise load it again for each row, and loads would be the limit.
    asm("" : "+v"(in.raw));
#endif
#pragma GCC unroll 4
    for (int r = 0; r < Rows; ++r) sums[r][v] = hn::MulAdd(factors[r], in, sums[r][v]);
  }
}

/// out = matrix * in, over samples. The strides let the backward pass read the weights transposed.
struct Product {
  const float* weights;
  int rowStride, columnStride, rows, columns;
  const float* biases;  ///< may be null
  const Row* in;
  Row* out;
  const Row* gate;  ///< for Finish::Gate, the activations whose zeros block the result
};

enum class Finish { None, Relu, Gate };

template <int Rows, Finish Then>
HWY_INLINE void multiplyRows(const Product& product, int row, int sample) {
  Floats sums[Rows][kWide];
#pragma GCC unroll 4
  for (int r = 0; r < Rows; ++r) {
    for (Floats& sum : sums[r]) sum = splat(product.biases != nullptr ? product.biases[row + r] : 0);
  }
  const float* weights = product.weights + row * product.rowStride;
  for (int column = 0; column < product.columns; ++column, weights += product.columnStride) {
    Floats factors[Rows];
#pragma GCC unroll 4
    for (int r = 0; r < Rows; ++r) factors[r] = splat(weights[r * product.rowStride]);
    addProducts(sums, factors, [&](int v) { return product.in[column].at + sample + v * kLanes; });
  }
#pragma GCC unroll 4
  for (int r = 0; r < Rows; ++r) {
#pragma GCC unroll 4
    for (int v = 0; v < kWide; ++v) {
      Floats sum = sums[r][v];
      const int at = sample + v * kLanes;
      if constexpr (Then == Finish::Relu) sum = hn::Max(sum, hn::Zero(kFloats));
      if constexpr (Then == Finish::Gate)
        sum = hn::IfThenElseZero(load(product.gate[row + r].at + at) > hn::Zero(kFloats), sum);
      store(sum, product.out[row + r].at + at);
    }
  }
}

template <Finish Then>
void multiply(const Product product, int count) {
  for (int sample = 0; sample < count; sample += kWide * kLanes) {
    forRowBlocks(product.rows, [&](auto rows, int row) HWY_ATTR { multiplyRows<rows, Then>(product, row, sample); });
  }
}

/// Adds four vectors to a LaneSum, so that lane i gathers part of the total of vector i % 4.
HWY_INLINE void addFolded(const Floats (&four)[4], LaneSum& total) {
#if HWY_TARGET == HWY_SCALAR
  for (int part = 0; part < 4; ++part) total.lanes[part] += hn::GetLane(four[part]);
#else
  const auto fold = [](Floats a, Floats b)
                        HWY_ATTR { return hn::InterleaveLower(kFloats, a, b) + hn::InterleaveUpper(kFloats, a, b); };
  store(load(total.lanes) + fold(fold(four[0], four[2]), fold(four[1], four[3])), total.lanes);
#endif
}

/// Reads up to three rows past the layer's inputs; their sums are never used.
template <int Rows>
HWY_INLINE void addWeightRows(const Layer& layer, int row, const Row* deltas, const Row* in, int count,
                              LaneSum* totals) {
  const size_t perOutput = laneSumsPerOutput(layer);
  for (int column = 0; column < layer.inputs; column += 4) {
    Floats sums[Rows][4];
#pragma GCC unroll 4
    for (int r = 0; r < Rows; ++r) {
      for (Floats& sum : sums[r]) sum = hn::Zero(kFloats);
    }
    for (int sample = 0; sample < count; sample += kLanes) {
      Floats factors[Rows];
#pragma GCC unroll 4
      for (int r = 0; r < Rows; ++r) factors[r] = load(deltas[row + r].at + sample);
      addProducts(sums, factors, [&](int c) { return in[column + c].at + sample; });
    }
#pragma GCC unroll 4
    for (int r = 0; r < Rows; ++r) addFolded(sums[r], totals[(row + r) * perOutput + column / 4]);
  }
  for (int r = row; r < row + Rows; ++r) {
    float* bias = totals[(r + 1) * perOutput - 1].lanes;
    Floats sum = load(bias);
    for (const float* at = deltas[r].at; at < deltas[r].at + count; at += 4 * kLanes)
      sum = sum + ((load(at) + load(at + kLanes)) + (load(at + 2 * kLanes) + load(at + 3 * kLanes)));
    store(sum, bias);
  }
}

inline void addWeightGradients(const Layer layer, const Row* deltas, const Row* in, int count, LaneSum* totals) {
  forRowBlocks(layer.outputs,
               [&](auto rows, int row) HWY_ATTR { addWeightRows<rows>(layer, row, deltas, in, count, totals); });
}

/// From the encoding in the tile's first activations to the outputs, which it returns.
inline Row* forwardNetwork(const Field& field, int count, Tile& tile) {
  const float* parameters = field.parameters().data();
  const size_t layers = field.layers().size();
  for (size_t index = 0; index < layers; ++index) {
    const Layer& layer = field.layers()[index];
    const Product product{parameters + layer.weights,
                          layer.inputs,
                          1,
                          layer.outputs,
                          layer.inputs,
                          parameters + layer.biases,
                          tile.activations[index],
                          tile.activations[index + 1],
                          nullptr};
    index + 1 < layers ? multiply<Finish::Relu>(product, count) : multiply<Finish::None>(product, count);
  }
  return tile.activations[layers];
}

/// From derivatives that have replaced the outputs to those of the features. Either of the last two may be null.
inline void backwardNetwork(const Field& field, int count, Tile& tile, LaneSum* totals, Row* featureDeltas) {
  const Row* deltas = tile.activations[field.layers().size()];
  for (size_t index = field.layers().size(); index-- > 0;) {
    const Layer& layer = field.layers()[index];
    if (totals != nullptr) {
      addWeightGradients(layer, deltas, tile.activations[index], count, totals);
      totals += laneSumsPerOutput(layer) * layer.outputs;
    }
    if (index == 0 && featureDeltas == nullptr) return;
    Row* earlier = index > 0 ? tile.deltas[index % 2] : featureDeltas;
    const Product product{field.parameters().data() + layer.weights,
                          1,
                          layer.inputs,
                          layer.inputs,
                          layer.outputs,
                          nullptr,
                          deltas,
                          earlier,
                          tile.activations[index]};
    index > 0 ? multiply<Finish::Gate>(product, count) : multiply<Finish::None>(product, count);
    deltas = earlier;
  }
}

}  // namespace skewfield::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
