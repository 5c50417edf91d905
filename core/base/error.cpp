#include "core/base/error.hpp"

namespace skewfield {

Error::Error(fmt::string_view message, fmt::format_args args) : std::runtime_error(fmt::vformat(message, args)) {}

}  // namespace skewfield
