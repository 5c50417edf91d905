#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

#include "core/base/error.hpp"

namespace skewfield {

static_assert(std::endian::native == std::endian::little, "files are read and written in the processor's byte order");

/// Builds little-endian binary data.
class ByteWriter {
 public:
  template <typename T>
  void put(T value) {
    bytes_.append(reinterpret_cast<const char*>(&value), sizeof value);
  }
  /// Seven bits a byte, lowest first; the top bit says that more follow.
  void putVarint(uint64_t value) {
    for (; value >= 128; value >>= 7) put(static_cast<uint8_t>(value | 128));
    put(static_cast<uint8_t>(value));
  }
  /// As a varint, with the sign in its lowest bit.
  void putSigned(int64_t value) {
    putVarint(value < 0 ? 2 * static_cast<uint64_t>(-value) - 1 : 2 * static_cast<uint64_t>(value));
  }
  void putBytes(std::string_view bytes) { bytes_ += bytes; }
  /// Its length, then the bytes.
  void putBlock(std::string_view bytes) {
    putVarint(bytes.size());
    putBytes(bytes);
  }
  const std::string& bytes() const { return bytes_; }

 private:
  std::string bytes_;
};

/// Reads what ByteWriter wrote, and throws rather than run past the end.
class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

  std::string_view getBytes(uint64_t count) {
    if (count > rest_.size()) throw Error("the file is cut short");
    const std::string_view bytes = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return bytes;
  }
  template <typename T>
  T get(std::endian order = std::endian::little) {
    char bytes[sizeof(T)];
    std::memcpy(bytes, getBytes(sizeof(T)).data(), sizeof(T));
    if (order == std::endian::big) std::reverse(bytes, bytes + sizeof(T));
    return std::bit_cast<T>(bytes);
  }
  uint64_t getVarint() {
    uint64_t value = 0;
    for (int shift = 0; shift < 64; shift += 7) {
      const auto byte = get<uint8_t>();
      value |= uint64_t{byte & 127U} << shift;
      if (byte < 128) return value;
    }
    throw Error("the file is damaged: a number in it has no end");
  }
  /// A varint that may size an allocation.
  size_t getCount(size_t limit, std::string_view what) {
    const uint64_t count = getVarint();
    if (count > limit) throw Error("it claims {} {}, past the limit of {}", count, what, limit);
    return count;
  }
  /// What putSigned wrote, if its size is within the limit.
  int64_t getSigned(uint64_t limit) {
    const uint64_t number = getVarint();
    if (number / 2 + number % 2 > limit) throw Error("the file is damaged: a number in it is out of range");
    return number % 2 == 1 ? -static_cast<int64_t>(number / 2) - 1 : static_cast<int64_t>(number / 2);
  }
  std::string_view getBlock() { return getBytes(getVarint()); }
  std::string_view rest() const { return rest_; }

 private:
  std::string_view rest_;
};

}  // namespace skewfield
