#pragma once

#include <array>
#include <functional>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <typeindex>

namespace skewfield {

/// Keeps the most recently used of some costly things, within a budget of bytes. The type that holds the most gives way
/// first, so a flood of one type cannot take more than its share from another. Safe to call from many threads.
class Cache {
 public:
  /// Items of different types may have the same key.
  using Key = std::array<size_t, 3>;

  explicit Cache(size_t budget) : budget_(budget) {}

  /// `Item` has a `bytes()`. One that has been dropped lives on while a caller holds it. Threads that want the same
  /// missing item wait for the first to make it. `make` may ask for other items, as long as they never ask for this.
  template <typename Item>
  std::shared_ptr<const Item> get(const Key& key, const std::function<Item()>& make) {
    const std::shared_ptr<Slot> slot = touch(typeid(Item), key);
    const std::scoped_lock making(slot->mutex);
    if (!slot->item) {
      const auto item = std::make_shared<const Item>(make());
      slot->item = item;
      charge(typeid(Item), *slot, item->bytes());
    }
    return std::static_pointer_cast<const Item>(slot->item);
  }

  void setBudget(size_t bytes);
  size_t budget() const;
  size_t bytes() const;
  /// How many items have had to be made.
  size_t misses() const;

 private:
  struct Slot {
    std::mutex mutex;
    std::shared_ptr<const void> item;
    // The cache's own mutex guards the rest.
    std::list<Key>::iterator place;
    size_t bytes = 0;
    bool kept = true;
  };
  struct ItemsOfType {
    std::map<Key, std::shared_ptr<Slot>> slots;
    std::list<Key> recent;
    size_t bytes = 0;
  };

  std::shared_ptr<Slot> touch(std::type_index type, const Key& key);
  void charge(std::type_index type, Slot& slot, size_t bytes);
  void evict();

  mutable std::mutex mutex_;
  size_t budget_, bytes_ = 0, misses_ = 0;
  std::map<std::type_index, ItemsOfType> types_;
};

/// Where one chunk of a file keeps what is decoded from it: in the file's cache, if that has one.
struct ChunkCache {
  std::shared_ptr<Cache> cache;
  size_t chunk = 0;

  /// With a cache of its own if it has none.
  ChunkCache orPrivate(size_t budget) const { return cache ? *this : ChunkCache{std::make_shared<Cache>(budget)}; }
  template <typename Item>
  std::shared_ptr<const Item> get(size_t grid, size_t part, const std::function<Item()>& make) const {
    return cache ? cache->get({chunk, grid, part}, make) : std::make_shared<const Item>(make());
  }
};

}  // namespace skewfield
