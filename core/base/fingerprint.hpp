#pragma once

#include <cstdint>
#include <string_view>

namespace skewfield {

/// Tells whether saved work belongs to the same inputs. FNV-1a: it guards against mistakes, not forgery.
class Fingerprint {
 public:
  Fingerprint& addBytes(std::string_view bytes) {
    for (const char byte : bytes) value_ = (value_ ^ static_cast<uint8_t>(byte)) * 0x100000001b3;
    return *this;
  }
  /// For types without padding.
  template <typename T>
  Fingerprint& add(const T& item) {
    return addBytes({reinterpret_cast<const char*>(&item), sizeof item});
  }
  uint64_t value() const { return value_; }

 private:
  uint64_t value_ = 0xcbf29ce484222325;
};

}  // namespace skewfield
