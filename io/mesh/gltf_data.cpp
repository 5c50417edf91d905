#include "io/mesh/gltf_data.hpp"

#include <meshoptimizer.h>

#include <limits>

#include "core/file/bytes.hpp"
#include "io/mesh/mesh_builder.hpp"
#include "io/mesh/meshopt_vertices.hpp"
#include "io/text/base64.hpp"
#include "io/text/text.hpp"

namespace skewfield::io {
namespace {

using nlohmann::json;

constexpr size_t kMaxNumbers = kMaxMeshVertices;
/// meshoptimizer cannot compress by more than this, so a larger claim is false.
constexpr size_t kBestCompression = 1024;
constexpr int kDeepestJson = 64;

template <typename T>
std::vector<double> readAs(std::string_view bytes, size_t stride, bool normalised, size_t count, size_t width) {
  if (stride == 0) stride = width * sizeof(T);
  if (count > 0 && (count - 1) * stride + width * sizeof(T) > bytes.size())
    throw Error("an accessor runs past its buffer; the file may be cut short");
  std::vector<double> numbers(count * width);
  for (size_t at = 0; at < numbers.size(); ++at) {
    numbers[at] = ByteReader(bytes.substr(at / width * stride + at % width * sizeof(T))).get<T>();
    if (normalised && std::is_integral_v<T>) numbers[at] = std::max(-1.0, numbers[at] / std::numeric_limits<T>::max());
  }
  return numbers;
}

}  // namespace

size_t sizeAt(const json& object, const char* key, size_t fallback) {
  if (!object.contains(key)) return fallback;
  const double value = object[key].get<double>();
  if (!(value >= 0 && value < 0x1p32)) throw Error("its {} is {}, which is out of range", key, value);
  return static_cast<size_t>(value);
}

GltfData::GltfData(std::string_view bytes, SiblingReader readSibling) : readSibling_(std::move(readSibling)) {
  if (bytes.starts_with("glTF")) {
    ByteReader reader(bytes.substr(4));
    if (const auto version = reader.get<uint32_t>(); version != 2)
      throw Error("it is glTF version {}; export it as version 2", version);
    if (reader.get<uint32_t>() > bytes.size()) throw Error("the file is cut short");
    const auto nextChunk = [&] {
      const auto size = reader.get<uint32_t>();
      reader.get<uint32_t>();
      return reader.getBytes(size);
    };
    bytes = nextChunk();
    if (reader.rest().size() >= 8) embedded_ = nextChunk();
  }
  root_ = json::parse(plainText(bytes), [](int depth, json::parse_event_t /*event*/, json& /*value*/) {
    if (depth > kDeepestJson) throw Error("its JSON is nested more than {} deep", kDeepestJson);
    return true;
  });
  if (root_.is_object() && root_.contains("meshes") && root_["meshes"].is_object()) {
    throw Error("it is glTF version 1; export it as version 2");
  }
}

const json& GltfData::item(const char* array, const json& index) const {
  const json& items = root_.at(array);
  const double position = index.get<double>();
  if (!items.is_array() || !(position >= 0 && position < static_cast<double>(items.size())))
    throw Error("it names entry {} of its {}, which does not exist", position, array);
  return items[static_cast<size_t>(position)];
}

std::string_view GltfData::bufferRange(const json& range) {
  const json& buffer = item("buffers", range.at("buffer"));
  std::string_view bytes = embedded_;
  if (buffer.contains("uri")) {
    const auto [entry, fresh] = buffers_.try_emplace(sizeAt(range, "buffer"));
    if (fresh) {
      const auto& uri = buffer["uri"].get_ref<const std::string&>();
      entry->second = uri.starts_with("data:") ? fromBase64(std::string_view(uri).substr(uri.find(',') + 1))
                                               : readSibling_(withoutPercentEscapes(uri));
    }
    bytes = entry->second;
  }
  ByteReader reader(bytes);
  reader.getBytes(sizeAt(range, "byteOffset"));
  return reader.getBytes(sizeAt(range, "byteLength"));
}

std::string GltfData::decompress(const json& meshopt) {
  const std::string_view source = bufferRange(meshopt);
  const size_t count = sizeAt(meshopt, "count"), stride = sizeAt(meshopt, "byteStride");
  const std::string mode = meshopt.at("mode"), filter = meshopt.value("filter", "NONE");
  const bool attributes = mode == "ATTRIBUTES";
  const bool wellFormed = attributes ? stride > 0 && stride % 4 == 0 && stride <= 256
                                     : (stride == 2 || stride == 4) && (mode != "TRIANGLES" || count % 3 == 0);
  if (!wellFormed || count * stride > kBestCompression * source.size())
    throw Error("its meshopt compression is damaged");
  // Instances have rotations. The other filters are for normals and colours, which are not read.
  const bool rotations = filter == "QUATERNION" && stride == 8;
  if (filter != "NONE" && !(attributes && (filter == "EXPONENTIAL" || rotations)))
    throw Error("its positions use the meshopt filter {}, which is not for positions", excerpt(filter));

  std::string bytes;
  if (attributes && source.starts_with(kMeshoptVertices1)) {
    bytes = decodeMeshoptVertices1(source, count, stride);
  } else {
    bytes.resize(count * stride);
    decltype(&meshopt_decodeVertexBuffer) decode = meshopt_decodeIndexSequence;
    if (attributes) decode = meshopt_decodeVertexBuffer;
    if (mode == "TRIANGLES") decode = meshopt_decodeIndexBuffer;
    if (decode(bytes.data(), count, stride, reinterpret_cast<const unsigned char*>(source.data()), source.size()) != 0)
      throw Error("its meshopt compression is damaged or too new; export it without compression");
  }
  if (filter == "EXPONENTIAL") meshopt_decodeFilterExp(bytes.data(), count, stride);
  if (rotations) meshopt_decodeFilterQuat(bytes.data(), count, stride);
  return bytes;
}

std::string_view GltfData::view(const json& index) {
  const json& range = item("bufferViews", index);
  for (const char* extension : {"EXT_meshopt_compression", "KHR_meshopt_compression"}) {
    if (!range.contains("extensions") || !range["extensions"].contains(extension)) continue;
    const auto [entry, fresh] = decompressed_.try_emplace(index.get<size_t>());
    if (fresh) entry->second = decompress(range["extensions"][extension]);
    return entry->second;
  }
  return bufferRange(range);
}

std::vector<double> GltfData::readNumbers(const json& source, int type, bool normalised, size_t count, size_t width) {
  ByteReader reader(view(source.at("bufferView")));
  reader.getBytes(sizeAt(source, "byteOffset"));
  const size_t stride = sizeAt(item("bufferViews", source["bufferView"]), "byteStride");
  const auto read = [&]<typename T>(T /*kind*/) { return readAs<T>(reader.rest(), stride, normalised, count, width); };
  switch (type) {
    case 5120:
      return read(int8_t{});
    case 5121:
      return read(uint8_t{});
    case 5122:
      return read(int16_t{});
    case 5123:
      return read(uint16_t{});
    case 5125:
      return read(uint32_t{});
    case 5126:
      return read(float{});
    default:
      throw Error("an accessor has the unknown component type {}", type);
  }
}

std::vector<double> GltfData::numbers(const json& accessorIndex, size_t width) {
  const json& accessor = item("accessors", accessorIndex);
  const std::string shape = width == 1 ? "SCALAR" : width == 16 ? "MAT4" : fmt::format("VEC{}", width);
  if (accessor.at("type") != shape) throw Error("an accessor that should be {} is not", shape);
  const size_t count = sizeAt(accessor, "count");
  if (count > kMaxNumbers) throw Error("an accessor has {} entries, past the limit of {}", count, kMaxNumbers);
  const auto typeOf = [](const json& owner) { return static_cast<int>(sizeAt(owner, "componentType") % 65536); };
  const bool normalised = accessor.value("normalized", false);
  // An accessor with no data means zeros. No real mesh has more of those than it has bytes in all its buffers.
  constexpr size_t kMostZerosPerByte = 128;
  size_t stored = embedded_.size();
  for (const auto& [index, buffer] : buffers_) stored += buffer.size();
  if (!accessor.contains("bufferView") && count > kMostZerosPerByte * (stored + 64))
    throw Error("an accessor has no data");
  std::vector<double> values = accessor.contains("bufferView")
                                   ? readNumbers(accessor, typeOf(accessor), normalised, count, width)
                                   : std::vector<double>(count * width);
  if (!accessor.contains("sparse")) return values;

  const json& sparse = accessor["sparse"];
  const std::vector<double> places =
      readNumbers(sparse.at("indices"), typeOf(sparse["indices"]), false, sizeAt(sparse, "count"), 1);
  const std::vector<double> changes =
      readNumbers(sparse.at("values"), typeOf(accessor), normalised, places.size(), width);
  for (size_t at = 0; at < places.size(); ++at) {
    if (!(places[at] >= 0 && places[at] < static_cast<double>(count)))
      throw Error("a sparse accessor names an entry that does not exist");
    std::copy_n(&changes[at * width], width, &values[static_cast<size_t>(places[at]) * width]);
  }
  return values;
}

}  // namespace skewfield::io
