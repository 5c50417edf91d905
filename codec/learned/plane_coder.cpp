#include "codec/learned/plane_coder.hpp"

#include "codec/learned/symbol_distribution.hpp"

namespace skewfield {
namespace {

template <typename Use>
void forIntervals(const IntegerNetwork& network, const GuidedPlane& planes, std::span<const uint32_t> cells,
                  bool topology, Use use) {
  const FixedPointTables& tables = FixedPointTables::get();
  forNetworkOutputs(network, {planes, network.shape()}, cells, [&](size_t index, const VoxelGroup& group, size_t lane) {
    use(SymbolDistribution(tables, group, lane, planes.own.alphabet.symbols, topology)
            .intervalOf(planes.own.cells()[cells[index]]));
  });
}

}  // namespace

void encodePlane(RansEncoder& encoder, const IntegerNetwork& network, const GuidedPlane& planes, const Wavefront& order,
                 bool topology) {
  if (planes.own.alphabet.symbols == 1 && !topology) return;
  forIntervals(network, planes, order.cells(), topology, [&](RansInterval interval) { encoder.put(interval); });
}

void decodePlane(RansDecoder& decoder, const IntegerNetwork& network, GuidedPlane& planes, const Wavefront& order,
                 bool topology) {
  const Alphabet alphabet = planes.own.alphabet;
  Cell* const plane = planes.own.cells();
  if (alphabet.symbols == 1 && !topology) {
    for (const uint32_t cell : order.cells()) plane[cell] = cellOf(0);
    return;
  }
  const FixedPointTables& tables = FixedPointTables::get();
  const Neighbourhoods neighbourhoods(planes, network.shape());
  for (size_t time = 0; time < order.times(); ++time) {
    const std::span<const uint32_t> cells = order.at(time);
    forNetworkOutputs(network, neighbourhoods, cells, [&](size_t index, const VoxelGroup& group, size_t lane) {
      plane[cells[index]] =
          SymbolDistribution(tables, group, lane, alphabet.symbols, topology).decode(decoder, alphabet);
    });
  }
}

double planeBits(const IntegerNetwork& network, const GuidedPlane& planes, std::span<const uint32_t> cells,
                 bool topology) {
  double bits = 0;
  forIntervals(network, planes, cells, topology,
               [&](RansInterval interval) { bits -= std::log2(static_cast<float>(interval.size) / kRansTotal); });
  return bits;
}

std::vector<int16_t> findCorrections(const IntegerNetwork& network, const GuidedPlane& planes,
                                     std::span<const uint32_t> cells) {
  constexpr int kOutputPerPart = (kOutputsPerCorrection << kOutputBits) / kCorrectionsPerStep;
  std::vector<int16_t> corrections(cells.size());
  forNetworkOutputs(network, {planes, network.shape()}, cells, [&](size_t index, const VoxelGroup& group, size_t lane) {
    corrections[index] = static_cast<int16_t>(
        std::clamp(group.outputs[0][lane] / kOutputPerPart, -kCorrectionsPerStep / 2, kCorrectionsPerStep / 2));
  });
  return corrections;
}

}  // namespace skewfield
