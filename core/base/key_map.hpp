#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace skewfield {

/// An open-addressing map from vertex keys to small values. The codecs make tens of millions of look-ups, most
/// of them misses, and std::unordered_map's pointer chasing would dominate them.
template <typename Value>
class KeyMap {
 public:
  explicit KeyMap(size_t expected = 0) {
    while ((size_t{1} << bits_) < 3 * expected) ++bits_;
    entries_.resize(size_t{1} << bits_);
  }

  /// Null if the key is absent. Valid until the next insertion.
  const Value* find(uint32_t key) const {
    const Entry& entry = entries_[probe(key)];
    return entry.used ? &entry.value : nullptr;
  }
  Value valueOr(uint32_t key, Value fallback) const {
    const Value* value = find(key);
    return value ? *value : fallback;
  }
  /// Inserts a value-initialised entry if the key is absent.
  Value& operator[](uint32_t key) {
    if (2 * size_ >= entries_.size()) grow();
    Entry& entry = entries_[probe(key)];
    size_ += entry.used ? 0 : 1;
    entry.key = key;
    entry.used = true;
    return entry.value;
  }
  size_t size() const { return size_; }
  /// Adds the other's entries. This map should expect them all, or they would crowd one end of it as it grows.
  void insert(const KeyMap& other) {
    for (const Entry& entry : other.entries_) {
      if (entry.used) (*this)[entry.key] = entry.value;
    }
  }

 private:
  struct Entry {
    uint32_t key = 0;
    bool used = false;
    Value value{};
  };

  size_t probe(uint32_t key) const {
    size_t at = (key ^ key >> 15) * 0x9e3779b97f4a7c15 >> (64 - bits_);
    while (entries_[at].used && entries_[at].key != key) at = (at + 1) & (entries_.size() - 1);
    return at;
  }
  void grow() {
    const std::vector<Entry> old = std::exchange(entries_, std::vector<Entry>(size_t{1} << ++bits_));
    for (const Entry& entry : old) {
      if (entry.used) entries_[probe(entry.key)] = entry;
    }
  }

  int bits_ = 4;
  size_t size_ = 0;
  std::vector<Entry> entries_;
};

}  // namespace skewfield
