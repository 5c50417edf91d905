#include <algorithm>
#include <cmath>
#include <optional>

#include "core/file/bytes.hpp"
#include "io/mesh/mesh_builder.hpp"
#include "io/mesh/mesh_formats.hpp"
#include "io/text/text.hpp"

namespace skewfield::io {
namespace {

using NumberReader = double (*)(ByteReader&, std::endian);

template <typename T>
double readNumber(ByteReader& reader, std::endian order) {
  return static_cast<double>(reader.get<T>(order));
}

NumberReader readerFor(std::string_view type, const TextReader& text) {
  struct Type {
    std::string_view name, alias;
    NumberReader read;
  };
  constexpr Type kTypes[] = {{"char", "int8", readNumber<int8_t>},    {"uchar", "uint8", readNumber<uint8_t>},
                             {"short", "int16", readNumber<int16_t>}, {"ushort", "uint16", readNumber<uint16_t>},
                             {"int", "int32", readNumber<int32_t>},   {"uint", "uint32", readNumber<uint32_t>},
                             {"long", "int64", readNumber<int64_t>},  {"ulong", "uint64", readNumber<uint64_t>},
                             {"float", "float32", readNumber<float>}, {"double", "float64", readNumber<double>}};
  for (const Type& known : kTypes) {
    if (type == known.name || type == known.alias) return known.read;
  }
  text.fail(fmt::format("{} is not a PLY type", excerpt(type)));
}

struct Property {
  NumberReader readLength = nullptr;  ///< of a list
  NumberReader read = nullptr;
  int axis = -1, normalAxis = -1;
  bool isCorners = false, isColour = false;
};

struct Element {
  std::string_view name;
  int64_t count = 0;
  std::vector<Property> properties;
};

struct Header {
  std::optional<std::endian> order;  ///< none for text
  std::vector<Element> elements;
};

Property parseProperty(TextReader& text) {
  Property property;
  std::string_view type = text.word();
  if (type == "list") {
    property.readLength = readerFor(text.word(), text);
    type = text.word();
  }
  property.read = readerFor(type, text);
  const std::string_view name = text.word();
  if (name.size() == 1 && property.readLength == nullptr) {
    const size_t letter = std::string_view("xyzXYZ").find(name[0]);
    property.axis = letter == std::string_view::npos ? -1 : static_cast<int>(letter % 3);
  }
  if (name.size() > 1 && (name.substr(0, name.size() - 1) == "n" || name.substr(0, name.size() - 1) == "normal_") &&
      name.back() >= 'x' && name.back() <= 'z')
    property.normalAxis = name.back() - 'x';
  property.isCorners = property.readLength != nullptr && (name == "vertex_indices" || name == "vertex_index");
  property.isColour = name.ends_with("red") || name == "texcoord";
  return property;
}

Header parseHeader(TextReader& text) {
  if (const std::string_view magic = text.wordOnAnyLine(); magic != "ply" && magic != "PLY")
    throw Error("it is not a PLY file: it does not start with 'ply'");
  Header header;
  while (text.nextLine()) {
    const std::string_view keyword = text.word();
    if (keyword == "end_header") return header;
    if (keyword == "format") {
      const std::string_view format = text.word();
      if (format == "binary_little_endian") header.order = std::endian::little;
      if (format == "binary_big_endian") header.order = std::endian::big;
      if (!header.order && format != "ascii") text.fail(fmt::format("{} is not a PLY format", excerpt(format)));
    } else if (keyword == "element") {
      const Element& element = header.elements.emplace_back(Element{text.word(), text.integer(text.word()), {}});
      if (element.count < 0) text.fail("a count is negative");
      MeshBuilder::checkCounts(element.name == "vertex" ? element.count : 0,
                               element.name == "face" ? element.count : 0);
    } else if (keyword == "property") {
      if (header.elements.empty()) text.fail("a property comes before any element");
      header.elements.back().properties.push_back(parseProperty(text));
    }
  }
  throw Error("the file is cut short: its header has no end");
}

int64_t wholeNumber(double value) {
  if (!(std::abs(value) < 1e15) || value != std::floor(value))
    throw Error("an index or a list's length is {}, not a whole number", value);
  return static_cast<int64_t>(value);
}

void checkProperties(const Element& element) {
  for (int axis = 0; axis < 3 && element.name == "vertex"; ++axis) {
    if (std::ranges::count(element.properties, axis, &Property::axis) == 0)
      throw Error("its vertices have no {} coordinate", "xyz"[axis]);
  }
  if (element.name == "face" && element.count > 0 && std::ranges::none_of(element.properties, &Property::isCorners)) {
    throw Error("its faces have no list named vertex_indices");
  }
}

/// One vertex, face or other item of a file.
struct PlyItem {
  Vec3d position;
  Vec3f normal;
  std::vector<int64_t> corners;
};

template <typename Next, typename Use>
void readElements(const Header& header, Next next, const Use& use) {
  PlyItem item;
  for (const Element& element : header.elements) {
    checkProperties(element);
    for (int64_t done = 0; done < element.count && !element.properties.empty(); ++done) {
      item.corners.clear();
      for (const Property& property : element.properties) {
        for (int64_t left = property.readLength != nullptr ? wholeNumber(next(property.readLength)) : 1; left > 0;
             --left) {
          const double value = next(property.read);
          if (property.axis >= 0) item.position[property.axis] = value;
          if (property.normalAxis >= 0) item.normal[property.normalAxis] = static_cast<float>(value);
          if (property.isCorners) item.corners.push_back(wholeNumber(value));
        }
      }
      use(element, item);
    }
  }
}

/// Where binary data starts: after the first line that is "end_header", and the line end that the header uses.
size_t binaryStart(std::string_view bytes) {
  const size_t firstEnd = bytes.find_first_of("\r\n");
  const char lineEnd =
      firstEnd != std::string_view::npos && bytes[firstEnd] == '\r' && !bytes.substr(firstEnd).starts_with("\r\n")
          ? '\r'
          : '\n';
  const size_t last = bytes.find(lineEnd + std::string("end_header"));
  const size_t end = last == std::string_view::npos ? last : bytes.find(lineEnd, last + 1);
  return end == std::string_view::npos ? bytes.size() : end + 1;
}

class PlyFile {
 public:
  explicit PlyFile(std::string_view bytes)
      : bytes_(bytes), start_(binaryStart(bytes)), headerText_(plainText(bytes.substr(0, start_))) {
    TextReader text(headerText_);
    header_ = parseHeader(text);
  }
  PlyFile(const PlyFile&) = delete;

  const std::vector<Element>& elements() const { return header_.elements; }
  bool has(bool (*isWanted)(const Property&)) const {
    return std::ranges::any_of(
        elements(), [&](const Element& element) { return std::ranges::any_of(element.properties, isWanted); });
  }

  /// Calls `use(element, item)` for each.
  template <typename Use>
  void read(const Use& use) const {
    if (header_.order) {
      ByteReader reader(bytes_.substr(start_));
      readElements(
          header_, [&](NumberReader number) { return number(reader, *header_.order); }, use);
      if (reader.rest().find_first_not_of(std::string_view("\0\r\n ", 4)) != std::string_view::npos)
        throw Error("there is more data than its header declares; it may have been damaged by a transfer in text mode");
      return;
    }
    const std::string content = plainText(bytes_);
    TextReader text(content);
    parseHeader(text);
    readElements(
        header_, [&](NumberReader /*binary*/) { return text.number(text.wordOnAnyLine()); }, use);
    if (!text.atLineEnd() || text.nextLine()) text.fail("there is more data than the header declares");
  }

 private:
  std::string_view bytes_;
  size_t start_;
  std::string headerText_;
  Header header_;
};

Mesh meshIn(const PlyFile& file, const Monitor& monitor) {
  MeshBuilder mesh;
  if (file.has([](const Property& property) { return property.isColour; })) mesh.dropColours();
  file.read([&](const Element& element, const PlyItem& item) {
    if (element.name == "vertex") mesh.addVertex(item.position);
    if (element.name == "face") mesh.addPolygon(item.corners);
    if (element.name == "tristrips") mesh.addStrips(item.corners);
  });
  return mesh.finish(monitor);
}

PointCloud pointsIn(const PlyFile& file, size_t count, const Monitor& monitor) {
  const bool hasNormals = file.has([](const Property& property) { return property.normalAxis >= 0; });
  PointCloud cloud;
  cloud.points.reserve(count);
  cloud.normals.reserve(hasNormals ? count : 0);
  file.read([&](const Element& element, const PlyItem& item) {
    if (element.name != "vertex") return;
    cloud.points.push_back(item.position);
    if (hasNormals) cloud.normals.push_back(item.normal);
  });
  if (file.has([](const Property& property) { return property.isColour; })) monitor.note(std::string(kColoursLeftOut));
  return cloud;
}

}  // namespace

std::variant<Mesh, PointCloud> parsePly(std::string_view bytes, const Monitor& monitor) {
  static_assert(kMaxMeshVertices == kMaxScanPoints, "a header is held to one limit, whichever it turns out to be of");
  const PlyFile file(bytes);
  size_t points = 0;
  for (const Element& element : file.elements()) {
    if ((element.name == "face" || element.name == "tristrips") && element.count > 0) return meshIn(file, monitor);
    // No point takes under three bytes, so a short file cannot claim much memory.
    if (element.name == "vertex") points = std::min<size_t>(element.count, bytes.size() / 3);
  }
  if (points == 0) return meshIn(file, monitor);
  return pointsIn(file, points, monitor);
}

}  // namespace skewfield::io
