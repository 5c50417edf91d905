// Assimp cannot read meshopt-compressed glTF, and misreads quantised positions, so geometry is read here.
#include <draco/compression/decode.h>

#include <Eigen/Geometry>
#include <numeric>

#include "io/mesh/gltf_data.hpp"
#include "io/mesh/mesh_builder.hpp"
#include "io/text/text.hpp"

namespace skewfield::io {
namespace {

using nlohmann::json;
using Transform = Eigen::Affine3d;

enum Mode { kTriangles = 4, kStrip = 5, kFan = 6 };

const json& member(const json& object, const char* key) {
  static const json nothing;
  return object.contains(key) ? object[key] : nothing;
}

Transform fromParts(const double* translation, const double* rotation, const double* scale) {
  return Eigen::Translation3d(Eigen::Vector3d(translation)) * Eigen::Quaterniond(rotation).normalized() *
         Eigen::Scaling(Eigen::Vector3d(scale));
}

Transform localTransform(const json& node) {
  if (node.contains("matrix")) return Transform(Eigen::Matrix4d(node["matrix"].get<std::array<double, 16>>().data()));
  return fromParts(node.value("translation", std::array{0.0, 0.0, 0.0}).data(),
                   node.value("rotation", std::array{0.0, 0.0, 0.0, 1.0}).data(),
                   node.value("scale", std::array{1.0, 1.0, 1.0}).data());
}

struct Primitive {
  std::vector<double> positions;
  std::vector<int64_t> corners;
  int mode = kTriangles;
  /// By name and width, from wherever the primitive keeps it.
  std::function<std::vector<double>(const std::string&, size_t)> attribute;
};

std::vector<double> dracoNumbers(const draco::Mesh& mesh, uint32_t id, size_t width) {
  const draco::PointAttribute* attribute = mesh.GetAttributeByUniqueId(id);
  if (attribute == nullptr) throw Error("its Draco data lacks an attribute that the mesh names");
  std::vector<double> numbers(width * mesh.num_points());
  for (uint32_t point = 0; point < mesh.num_points(); ++point) {
    attribute->ConvertValue(attribute->mapped_index(draco::PointIndex(point)), static_cast<int8_t>(width),
                            &numbers[width * point]);
  }
  return numbers;
}

class SceneReader {
 public:
  explicit SceneReader(GltfData& data) : data_(data) {}

  Mesh read(const Monitor& monitor) {
    for (const json& extension : member(data_.root(), "extensionsRequired"))
      requireSupported(extension.get<std::string>());
    placeNodes();
    for (const auto& [index, transform] : placed_) {
      const json& node = data_.item("nodes", index);
      if (!node.contains("mesh")) continue;
      const json& mesh = data_.item("meshes", node["mesh"]);
      builder_.startObject(node.value("name", mesh.value("name", "")));
      for (const json& source : mesh.at("primitives")) {
        if (!source.at("attributes").contains("POSITION")) continue;
        if (hasColours(source)) builder_.dropColours();
        Primitive primitive = readPrimitive(source);
        morph(primitive, source, node.contains("weights") ? node["weights"] : member(mesh, "weights"));
        // A skinned mesh is placed by its joints, not by its node.
        const bool skinned =
            node.contains("skin") && skin(primitive, source["attributes"], data_.item("skins", node["skin"]));
        for (const Transform& instance : instances(node)) add(primitive, skinned ? instance : transform * instance);
      }
    }
    return builder_.finish(monitor);
  }

 private:
  static void requireSupported(const std::string& extension) {
    for (const char* known : {"meshopt_compression", "mesh_quantization", "draco_mesh", "gpu_instancing", "texture",
                              "material", "lights"}) {
      if (extension.find(known) != std::string::npos) return;
    }
    throw Error("it needs the glTF extension {}; export it without that", excerpt(extension));
  }

  bool hasColours(const json& primitive) const {
    if (primitive["attributes"].contains("COLOR_0")) return true;
    const json &materials = member(data_.root(), "materials"), &index = member(primitive, "material");
    if (!materials.is_array() || !index.is_number_unsigned() || index >= materials.size()) return false;
    const json& surface = member(materials[index.get<size_t>()], "pbrMetallicRoughness");
    return surface.contains("baseColorTexture") || surface.contains("baseColorFactor");
  }

  void placeNodes() {
    const json& root = data_.root();
    if (member(root, "scenes").empty()) throw Error("it has no scene");
    std::vector<std::pair<json, Transform>> pending;
    for (const json& node : member(data_.item("scenes", root.value("scene", json(0))), "nodes"))
      pending.emplace_back(node, Transform::Identity());
    while (!pending.empty()) {
      const auto [index, parent] = pending.back();
      pending.pop_back();
      const json& node = data_.item("nodes", index);
      const Transform transform = parent * localTransform(node);
      if (!placed_.emplace(index.get<size_t>(), transform).second)
        throw Error("node {} is its own ancestor or has two parents", index.dump());
      for (const json& child : member(node, "children")) pending.emplace_back(child, transform);
    }
  }

  Primitive readPrimitive(const json& source) {
    const json& draco = member(member(source, "extensions"), "KHR_draco_mesh_compression");
    if (!draco.is_null()) return readDraco(draco, source["attributes"]);
    Primitive primitive{
        data_.numbers(source["attributes"]["POSITION"], 3), {}, static_cast<int>(sizeAt(source, "mode", kTriangles))};
    primitive.attribute = [this, &source](const std::string& name, size_t width) {
      return data_.numbers(source["attributes"].at(name), width);
    };
    const size_t vertices = primitive.positions.size() / 3;
    if (!source.contains("indices")) {
      primitive.corners.resize(vertices);
      std::iota(primitive.corners.begin(), primitive.corners.end(), 0);
      return primitive;
    }
    for (const double corner : data_.numbers(source["indices"], 1)) {
      if (!(corner >= 0 && corner < static_cast<double>(vertices)))
        throw Error("a face names a vertex that does not exist");
      primitive.corners.push_back(static_cast<int64_t>(corner));
    }
    return primitive;
  }

  Primitive readDraco(const json& extension, const json& attributes) {
    const std::string_view bytes = data_.view(extension.at("bufferView"));
    draco::DecoderBuffer buffer;
    buffer.Init(bytes.data(), bytes.size());
    auto decoded = draco::Decoder().DecodeMeshFromBuffer(&buffer);
    if (!decoded.ok()) throw Error("its Draco compression cannot be read: {}", decoded.status().error_msg());
    const std::shared_ptr<const draco::Mesh> mesh = std::move(decoded).value();
    Primitive primitive{.attribute = [this, mesh, &extension, &attributes](const std::string& name, size_t width) {
      const json& ids = extension.at("attributes");
      return ids.contains(name) ? dracoNumbers(*mesh, sizeAt(ids, name.c_str()), width)
                                : data_.numbers(attributes.at(name), width);
    }};
    primitive.positions = primitive.attribute("POSITION", 3);
    if (primitive.positions.size() != size_t{3} * mesh->num_points()) throw Error("its Draco data has no positions");
    for (uint32_t face = 0; face < mesh->num_faces(); ++face) {
      for (const draco::PointIndex& corner : mesh->face(draco::FaceIndex(face)))
        primitive.corners.push_back(corner.value());
    }
    return primitive;
  }

  void morph(Primitive& primitive, const json& source, const json& weights) {
    const json& targets = member(source, "targets");
    for (size_t at = 0; at < std::min(targets.size(), weights.size()); ++at) {
      const auto weight = weights.at(at).get<double>();
      if (weight == 0 || !targets.at(at).contains("POSITION")) continue;
      const std::vector<double> moves = data_.numbers(targets[at]["POSITION"], 3);
      if (moves.size() != primitive.positions.size()) throw Error("a morph target does not match its mesh");
      for (size_t number = 0; number < moves.size(); ++number) primitive.positions[number] += weight * moves[number];
    }
  }

  /// False if the joints or weights are not there to read; the mesh then stays as it was modelled.
  bool skin(Primitive& primitive, const json& attributes, const json& description) {
    if (!attributes.contains("JOINTS_0")) return false;
    const std::vector<double> binds = description.contains("inverseBindMatrices")
                                          ? data_.numbers(description["inverseBindMatrices"], 16)
                                          : std::vector<double>();
    std::vector<Transform> joints;
    for (const json& joint : description.at("joints")) {
      const auto node = joint.get<double>();
      const auto found = node >= 0 && node < 0x1p32 ? placed_.find(static_cast<size_t>(node)) : placed_.end();
      if (found == placed_.end()) return false;
      const size_t first = 16 * joints.size();
      joints.push_back(first + 16 <= binds.size() ? found->second * Transform(Eigen::Matrix4d(&binds[first]))
                                                  : found->second);
    }
    std::vector<double> posed(primitive.positions.size()), totals(posed.size() / 3);
    for (int set = 0; attributes.contains(fmt::format("JOINTS_{}", set)); ++set) {
      const std::vector<double> indices = primitive.attribute(fmt::format("JOINTS_{}", set), 4);
      const std::vector<double> weights = primitive.attribute(fmt::format("WEIGHTS_{}", set), 4);
      if (indices.size() != weights.size() || indices.size() / 4 != posed.size() / 3)
        throw Error("a skin does not match its mesh");
      for (size_t at = 0; at < indices.size(); ++at) {
        if (weights[at] == 0) continue;
        if (!(indices[at] >= 0 && indices[at] < static_cast<double>(joints.size())))
          throw Error("a vertex names a joint that does not exist");
        totals[at / 4] += weights[at];
        Eigen::Map<Eigen::Vector3d> position(&posed[at / 4 * 3]);
        position += weights[at] *
                    (joints[static_cast<size_t>(indices[at])] * Eigen::Vector3d(&primitive.positions[at / 4 * 3]));
      }
    }
    if (std::ranges::count(totals, 0) == std::ssize(totals)) return false;
    // Quantised weights do not quite add up to one.
    for (size_t at = 0; at < posed.size(); ++at) {
      if (totals[at / 3] != 0) primitive.positions[at] = posed[at] / totals[at / 3];
    }
    return true;
  }

  std::vector<Transform> instances(const json& node) {
    const json& attributes = member(member(member(node, "extensions"), "EXT_mesh_gpu_instancing"), "attributes");
    const auto column = [&](const char* name, size_t width) {
      return attributes.contains(name) ? data_.numbers(attributes[name], width) : std::vector<double>();
    };
    const std::vector<double> moves = column("TRANSLATION", 3), turns = column("ROTATION", 4),
                              scales = column("SCALE", 3);
    std::vector<Transform> transforms(std::max({size_t{1}, moves.size() / 3, turns.size() / 4, scales.size() / 3}));
    constexpr double kNoMove[] = {0, 0, 0};
    constexpr double kNoTurn[] = {0, 0, 0, 1};
    constexpr double kNoScale[] = {1, 1, 1};
    for (size_t at = 0; at < transforms.size(); ++at) {
      transforms[at] =
          fromParts(3 * at < moves.size() ? &moves[3 * at] : kNoMove, 4 * at < turns.size() ? &turns[4 * at] : kNoTurn,
                    3 * at < scales.size() ? &scales[3 * at] : kNoScale);
    }
    return transforms;
  }

  void add(const Primitive& primitive, const Transform& transform) {
    const auto first = static_cast<int64_t>(builder_.vertexCount());
    for (size_t at = 0; at < primitive.positions.size(); at += 3) {
      const Eigen::Vector3d position = transform * Eigen::Vector3d(&primitive.positions[at]);
      builder_.addVertex({position.x(), position.y(), position.z()});
    }
    if (primitive.mode < kTriangles || primitive.mode > kFan) return;
    const bool mirrored = transform.linear().determinant() < 0;
    const std::vector<int64_t>& corners = primitive.corners;
    for (size_t last = 2; last < corners.size(); last += primitive.mode == kTriangles ? 3 : 1) {
      const int64_t a = first + corners[primitive.mode == kFan ? 0 : last - 2], b = first + corners[last - 1],
                    c = first + corners[last];
      (primitive.mode == kStrip && last % 2 == 1) != mirrored ? builder_.addTriangle(a, c, b)
                                                              : builder_.addTriangle(a, b, c);
    }
  }

  GltfData& data_;
  std::map<size_t, Transform> placed_;
  MeshBuilder builder_;
};

}  // namespace

Mesh parseGltf(std::string_view bytes, const SiblingReader& readSibling, const Monitor& monitor) {
  try {
    GltfData data(bytes, readSibling);
    return SceneReader(data).read(monitor);
  } catch (const json::exception& error) {
    const std::string_view what = error.what();
    throw Error("it is not valid glTF: {}", what.substr(what.find(' ') + 1));
  }
}

}  // namespace skewfield::io
