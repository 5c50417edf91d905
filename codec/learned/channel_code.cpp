#include "codec/learned/channel_code.hpp"

#include <cmath>

namespace skewfield {

void putChannelCode(ByteWriter& writer, const ChannelCode& code) {
  const Alphabet& alphabet = code.alphabet;
  putCurve(writer, code.curve);
  for (const int number : {alphabet.symbols, alphabet.zero, alphabet.exactSymbols[0] + 1, alphabet.exactSymbols[1] + 1,
                           2 * code.rawBits + (alphabet.continuous ? 1 : 0), code.maxCorrection, code.firstBiased,
                           code.anchor ? code.anchorSymbol + 1 : 0})
    writer.putVarint(number);
  writer.putSigned(code.firstStep);
  if (code.anchor) writer.put(*code.anchor);
  writer.putBlock({reinterpret_cast<const char*>(code.biases.data()), code.biases.size()});
}

ChannelCode getChannelCode(ByteReader& reader) {
  const auto get = [&](int limit) { return static_cast<int>(reader.getCount(limit, "as a channel's setting")); };
  ChannelCode code{getCurve(reader)};
  const int symbols = get(kMaxSymbols);
  if (symbols == 0) throw Error("the file is damaged: a channel has no symbols");
  code.alphabet = {symbols, get(symbols - 1), {get(symbols + 1) - 1, get(symbols + 1) - 1}};
  const int flags = get(2 * kMaxRawBits + 1);
  code.alphabet.continuous = flags % 2 == 1;
  code.rawBits = flags / 2;
  code.maxCorrection = get(kCorrectionsPerStep / 2);
  code.firstBiased = get(symbols);
  code.anchorSymbol = get(symbols) - 1;
  code.firstStep = static_cast<int>(reader.getSigned(kMaxSymbols));
  if (code.anchorSymbol >= 0) code.anchor = reader.get<double>();
  const std::string_view biases = reader.getBytes(get(kMaxBiases));
  code.biases.assign(biases.begin(), biases.end());
  return code;
}

void putNetworks(ByteWriter& writer, const ChannelNetworks& networks) {
  putNetwork(writer, networks.symbols);
  writer.put(static_cast<uint8_t>(networks.correction.has_value()));
  if (networks.correction) putNetwork(writer, *networks.correction);
}

ChannelNetworks getNetworks(ByteReader& reader, bool flat) {
  ChannelNetworks networks{getNetwork(reader, NetworkRole::Symbols, flat)};
  if (reader.get<uint8_t>() != 0) networks.correction = getNetwork(reader, NetworkRole::Correction, flat);
  return networks;
}

std::string encodeChannel(const ChannelCode& code, const IntegerNetwork& network, const GuidedPlane& planes,
                          const Wavefront& order, bool topology, std::span<const uint16_t> places) {
  RansEncoder encoder;
  encodePlane(encoder, network, planes, order, topology);
  for (size_t index = 0; index < places.size() && code.rawBits > 0; ++index)
    encoder.putRaw(places[index] >> (kPlaceBits - code.rawBits), code.rawBits);
  return encoder.finish();
}

std::vector<int16_t> decodeChannel(std::string_view bytes, const ChannelCode& code, const IntegerNetwork& network,
                                   GuidedPlane& planes, const Wavefront& order, bool topology) {
  RansDecoder decoder(bytes);
  decodePlane(decoder, network, planes, order, topology);
  std::vector<int16_t> details;
  for (size_t index = 0; index < order.cells().size() && code.rawBits > 0; ++index) {
    if (stateOf(planes.own.cells()[order.cells()[index]]) == CellState::Symbol)
      details.push_back(static_cast<int16_t>(decoder.getRaw(code.rawBits)));
  }
  decoder.finish();
  return details;
}

std::vector<int16_t> correctionsOf(const ChannelCode& code, const ChannelNetworks& networks, const GuidedPlane& planes,
                                   std::span<const uint32_t> cells) {
  if (!networks.correction || code.maxCorrection == 0) return std::vector<int16_t>(cells.size());
  return findCorrections(*networks.correction, planes, cells);
}

}  // namespace skewfield
