#pragma once

#include <functional>
#include <list>
#include <map>
#include <memory>
#include <mutex>

namespace skewfield {

/// Keeps the most recently used of some costly things, up to a size. Safe to call from many threads. `Item` has a
/// `bytes()`. One that has been dropped lives on while a caller holds it.
template <typename Item>
class BrickCache {
 public:
  using Key = std::pair<size_t, size_t>;

  explicit BrickCache(size_t maxBytes) : maxBytes_(maxBytes) {}

  /// Threads that want the same missing item wait for the first to make it. `make` may ask for other items, as long as
  /// they never ask for this one.
  std::shared_ptr<const Item> get(const Key& key, const std::function<Item()>& make) {
    const std::shared_ptr<Slot> slot = touch(key);
    const std::scoped_lock making(slot->mutex);
    if (!slot->item) {
      slot->item = std::make_shared<const Item>(make());
      charge(*slot, slot->item->bytes());
    }
    return slot->item;
  }

  size_t bytes() const {
    const std::scoped_lock lock(mutex_);
    return bytes_;
  }

 private:
  struct Slot {
    std::mutex mutex;
    std::shared_ptr<const Item> item;
    // The cache's own mutex guards the rest.
    typename std::list<Key>::iterator place;
    size_t bytes = 0;
    bool kept = true;
  };

  std::shared_ptr<Slot> touch(const Key& key) {
    const std::scoped_lock lock(mutex_);
    std::shared_ptr<Slot>& slot = slots_[key];
    if (slot) {
      recent_.splice(recent_.begin(), recent_, slot->place);
    } else {
      slot = std::make_shared<Slot>();
      slot->place = recent_.insert(recent_.begin(), key);
    }
    return slot;
  }

  void charge(Slot& slot, size_t bytes) {
    const std::scoped_lock lock(mutex_);
    if (slot.kept) bytes_ += slot.bytes = bytes;
    for (; bytes_ > maxBytes_; recent_.pop_back()) {
      const std::shared_ptr<Slot> oldest = std::move(slots_.extract(recent_.back()).mapped());
      bytes_ -= oldest->bytes;
      oldest->kept = false;
    }
  }

  mutable std::mutex mutex_;
  size_t maxBytes_, bytes_ = 0;
  std::map<Key, std::shared_ptr<Slot>> slots_;
  std::list<Key> recent_;
};

}  // namespace skewfield
