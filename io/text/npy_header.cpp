#include "io/text/npy_header.hpp"

#include <fmt/ranges.h>

#include "core/file/bytes.hpp"

namespace skewfield::io {

std::string npyHeader(std::span<const size_t> shape, std::string_view type) {
  std::string header = fmt::format("{{'descr': '<{}', 'fortran_order': False, 'shape': ({}{}), }}", type,
                                   fmt::join(shape, ", "), shape.size() == 1 ? "," : "");
  header.resize(117, ' ');  // the data then starts on a multiple of 64 bytes
  ByteWriter writer;
  writer.putBytes(kNpyMagic);
  writer.put(uint16_t{1});
  writer.put(static_cast<uint16_t>(header.size() + 1));
  writer.putBytes(header + '\n');
  return writer.bytes();
}

}  // namespace skewfield::io
