#include "io/vdb/header_conversion.hpp"

#include <sstream>

#include "core/file/bytes.hpp"

namespace skewfield::io {
namespace {

namespace math = openvdb::math;

constexpr std::string_view kStatistics[] = {"file_bbox_min",  "file_bbox_max",    "file_compression",
                                            "file_mem_bytes", "file_voxel_count", "file_delayed_load"};

Vec3d toVec(const openvdb::Vec3d& v) { return {v.x(), v.y(), v.z()}; }
openvdb::Vec3d fromVec(const Vec3d& v) { return {v.x, v.y, v.z}; }

math::MapBase::Ptr linearMap(const Placement& placement) {
  const auto& [x, y, z] = placement.axes;
  const openvdb::Vec3d scale(x.x, y.y, z.z), origin = fromVec(placement.origin);
  const std::string& type = placement.mapType;
  if (type == math::UniformScaleMap::mapType()) return std::make_shared<math::UniformScaleMap>(x.x);
  if (type == math::ScaleMap::mapType()) return std::make_shared<math::ScaleMap>(scale);
  if (type == math::TranslationMap::mapType()) return std::make_shared<math::TranslationMap>(origin);
  if (type == math::ScaleTranslateMap::mapType()) return std::make_shared<math::ScaleTranslateMap>(scale, origin);
  if (type == math::UniformScaleTranslateMap::mapType())
    return std::make_shared<math::UniformScaleTranslateMap>(x.x, origin);
  const openvdb::Mat4d matrix(x.x, x.y, x.z, 0.0, y.x, y.y, y.z, 0.0, z.x, z.y, z.z, 0.0, origin.x(), origin.y(),
                              origin.z(), 1.0);
  if (type == math::UnitaryMap::mapType()) return std::make_shared<math::UnitaryMap>(matrix);
  return std::make_shared<math::AffineMap>(matrix);
}

}  // namespace

Placement toPlain(const math::Transform& transform) {
  const auto frustum = transform.constMap<math::NonlinearFrustumMap>();
  if (!frustum && !transform.isLinear())
    throw Error("a grid has a transform of the unknown type {}", transform.mapType());
  const openvdb::Mat4d matrix = transform.baseMap()->getAffineMap()->getMat4();
  const auto row = [&](int at) { return toVec(matrix.row(at).getVec3()); };
  Placement placement{frustum ? math::AffineMap::mapType() : transform.mapType(), {row(0), row(1), row(2)}, row(3)};
  if (frustum)
    placement.frustum = {
        {toVec(frustum->getBBox().min()), toVec(frustum->getBBox().max())}, frustum->getTaper(), frustum->getDepth()};
  if (!isFinite(placement.toIndex(placement.toWorld({1, 1, 1})))) throw Error("a grid's transform cannot be inverted");
  return placement;
}

math::Transform::Ptr toOpenVdb(const Placement& placement) {
  math::MapBase::Ptr map = linearMap(placement);
  if (const auto& frustum = placement.frustum) {
    map = std::make_shared<math::NonlinearFrustumMap>(
        openvdb::BBoxd(fromVec(frustum->box.low), fromVec(frustum->box.high)), frustum->taper, frustum->depth, map);
  }
  return std::make_shared<math::Transform>(map);
}

std::vector<Attribute> toPlain(const openvdb::MetaMap& metadata) {
  std::vector<Attribute> attributes;
  for (auto entry = metadata.beginMeta(); entry != metadata.endMeta(); ++entry) {
    if (!entry->second || std::ranges::count(kStatistics, entry->first) > 0) continue;
    std::ostringstream stream;
    entry->second->write(stream);
    attributes.push_back({entry->first, entry->second->typeName(), stream.str().substr(sizeof(uint32_t))});
  }
  return attributes;
}

openvdb::MetaMap toOpenVdb(const std::vector<Attribute>& metadata) {
  openvdb::MetaMap map;
  for (const auto& [name, type, bytes] : metadata) {
    // Types that begin with "__" are OpenVDB's own, and it would trust the lengths within them.
    const openvdb::Metadata::Ptr entry = openvdb::Metadata::isRegisteredType(type) && !type.starts_with("__")
                                             ? openvdb::Metadata::createMetadata(type)
                                             : std::make_shared<openvdb::UnknownMetadata>(type);
    ByteWriter sized;
    sized.put(static_cast<uint32_t>(bytes.size()));
    std::istringstream stream(sized.bytes() + bytes);
    entry->read(stream);
    if (!stream || entry->size() != bytes.size())
      throw Error("the file is damaged: an entry of metadata has the wrong size");
    map.insertMeta(name, *entry);
  }
  return map;
}

}  // namespace skewfield::io
