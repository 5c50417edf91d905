#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <utility>

namespace skewfield {

/// A failure whose message is meant for the user: the cause and, where there is one, the way out.
class Error : public std::runtime_error {
 public:
  template <typename... Args>
  explicit Error(fmt::format_string<Args...> message, Args&&... args)
      : Error(fmt::string_view(message), fmt::format_args(fmt::make_format_args(args...))) {}

  /// The flag that bears on it, or null. The runtime's callers have no flags, so only a job adds it to the message.
  const char* flag = nullptr;

 private:
  /// Out of line, since hundreds of places throw.
  [[gnu::cold]] Error(fmt::string_view message, fmt::format_args args);
};

template <typename AnyError>
AnyError aboutFlag(const char* flag, AnyError error) {
  error.flag = flag;
  return error;
}

/// A failure of the device, for which no file is to blame.
class DeviceError : public Error {
 public:
  using Error::Error;
};

/// A device that the machine does not have, as opposed to one that it cannot use.
class DeviceAbsent : public Error {
 public:
  using Error::Error;
};

/// A request that no input could satisfy, such as options that contradict each other.
class UsageError : public Error {
 public:
  using Error::Error;
};

}  // namespace skewfield
