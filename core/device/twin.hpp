#pragma once
// The means by which a back end's objects move to another when their device fails.

#include <atomic>
#include <memory>

#include "core/base/monitor.hpp"
#include "core/base/parallel.hpp"
#include "core/field/backend.hpp"

namespace skewfield {

class DevicePair {
 public:
  DevicePair(std::unique_ptr<Backend> device, std::unique_ptr<Backend> spare, Monitor monitor)
      : device_(std::move(device)), spare_(std::move(spare)), monitor_(std::move(monitor)) {}

  bool failed() const { return failed_; }
  const Backend& device() const { return *device_; }
  const Backend& spare() const { return *spare_; }
  const Backend& current() const { return failed_ ? *spare_ : *device_; }

  /// False if the device has failed, before or during the work. One failure ends its use, since it may spoil all that
  /// the device holds.
  template <typename Work>
  bool tryOnDevice(Work work) const {
    if (failed_) return false;
    try {
      work();
      return true;
    } catch (const DeviceError& error) {
      // The advice after the cause is for those who have no spare.
      const std::string_view message = error.what();
      if (!failed_.exchange(true))
        monitor_.note(fmt::format("going on with the CPU, because {}", message.substr(0, message.find(';'))));
      return false;
    }
  }

 private:
  std::unique_ptr<Backend> device_, spare_;
  Monitor monitor_;
  mutable std::atomic<bool> failed_ = false;
};

/// An object on the device, and its stand-in on the spare, which is made when it is first needed. It is as safe to use
/// from many threads as they are.
template <typename T>
class Twin {
 public:
  /// Makes one, in the last good state.
  using Make = std::function<std::unique_ptr<T>(const Backend&)>;

  Twin(const DevicePair& pair, Make make) : pair_(pair), make_(std::move(make)) {
    pair_.tryOnDevice([&] { first_ = make_(pair_.device()); });
  }

  /// `work` may be broken off, and called again.
  template <typename Work>
  void use(Work work) const {
    if (!pair_.tryOnDevice([&] { work(*first_); })) work(current());
  }
  T& current() const {
    if (!pair_.failed()) return *first_;
    parallelOnce(made_, [&] { second_ = make_(pair_.spare()); });
    return *second_;
  }

 private:
  const DevicePair& pair_;
  Make make_;
  std::unique_ptr<T> first_;
  mutable std::unique_ptr<T> second_;
  mutable std::once_flag made_;
};

}  // namespace skewfield
