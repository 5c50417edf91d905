#include "core/base/cache.hpp"

#include <algorithm>

namespace skewfield {

void Cache::setBudget(size_t bytes) {
  const std::scoped_lock lock(mutex_);
  budget_ = bytes;
  evict();
}

size_t Cache::budget() const {
  const std::scoped_lock lock(mutex_);
  return budget_;
}

size_t Cache::bytes() const {
  const std::scoped_lock lock(mutex_);
  return bytes_;
}

size_t Cache::misses() const {
  const std::scoped_lock lock(mutex_);
  return misses_;
}

std::shared_ptr<Cache::Slot> Cache::touch(std::type_index type, const Key& key) {
  const std::scoped_lock lock(mutex_);
  ItemsOfType& items = types_[type];
  if (const auto found = items.slots.find(key); found != items.slots.end()) {
    items.recent.splice(items.recent.begin(), items.recent, found->second->place);
    return found->second;
  }
  // What can run out of memory comes first, so that the list and the map never disagree.
  auto slot = std::make_shared<Slot>();
  std::list<Key> place{key};
  slot->place = place.begin();
  items.slots.emplace(key, slot);
  items.recent.splice(items.recent.begin(), place);
  return slot;
}

void Cache::charge(std::type_index type, Slot& slot, size_t bytes) {
  const std::scoped_lock lock(mutex_);
  ++misses_;
  if (!slot.kept) return;
  slot.bytes = bytes;
  types_[type].bytes += bytes;
  bytes_ += bytes;
  evict();
}

void Cache::evict() {
  while (bytes_ > budget_) {
    ItemsOfType& items =
        std::ranges::max_element(types_, {}, [](const auto& each) { return each.second.bytes; })->second;
    const std::shared_ptr<Slot> oldest = std::move(items.slots.extract(items.recent.back()).mapped());
    items.recent.pop_back();
    items.bytes -= oldest->bytes;
    bytes_ -= oldest->bytes;
    oldest->kept = false;
  }
}

}  // namespace skewfield
