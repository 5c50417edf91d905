#include "io/vdb/half_grid.hpp"

namespace skewfield::io {

openvdb::GridBase::Ptr createIfHalfGrid(const std::string& type) {
  return type == HalfGrid::gridType() ? HalfGrid::create() : nullptr;
}

}  // namespace skewfield::io
