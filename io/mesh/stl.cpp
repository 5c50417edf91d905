#include <algorithm>
#include <cctype>

#include "core/base/letters.hpp"
#include "core/file/bytes.hpp"
#include "io/mesh/mesh_builder.hpp"
#include "io/mesh/mesh_formats.hpp"
#include "io/text/text.hpp"

namespace skewfield::io {
namespace {

constexpr size_t kTitleBytes = 80;
constexpr size_t kHeaderBytes = 84;
constexpr size_t kFacetBytes = 50;

uint64_t declaredFacets(std::string_view bytes) { return ByteReader(bytes.substr(kTitleBytes)).get<uint32_t>(); }

Mesh parseBinary(std::string_view bytes) {
  if (bytes.size() < kHeaderBytes) throw Error("the file is cut short");
  const uint64_t present = (bytes.size() - kHeaderBytes) / kFacetBytes;
  // Writers that stream leave the count at zero.
  const uint64_t facets = declaredFacets(bytes) == 0 ? present : declaredFacets(bytes);
  if (facets > present) throw Error("the file is cut short: it declares {} triangles and holds {}", facets, present);
  if (bytes.find_first_not_of('\0', kHeaderBytes + facets * kFacetBytes) != std::string_view::npos &&
      present > facets) {
    throw Error("it declares {} triangles but has data for {}; export it again", facets, present);
  }
  MeshBuilder::checkCounts(0, facets);
  ByteReader reader(bytes.substr(kHeaderBytes));
  MeshBuilder mesh;
  for (int64_t first = 0; first < static_cast<int64_t>(3 * facets); first += 3) {
    reader.get<Vec3f>();
    for (int corner = 0; corner < 3; ++corner) mesh.addVertex(reader.get<Vec3f>().as<double>());
    reader.get<uint16_t>();
    mesh.addTriangle(first, first + 1, first + 2);
  }
  return mesh.finish({});
}

Mesh parseText(std::string_view content) {
  TextReader text(content);
  MeshBuilder mesh;
  std::vector<int64_t> corners;
  bool ended = false;
  while (!text.atLineEnd() || text.nextLine()) {
    const std::string_view word = text.word();
    if (word == "vertex") {
      corners.push_back(static_cast<int64_t>(mesh.vertexCount()));
      mesh.addVertex(
          {text.number(text.wordOnAnyLine()), text.number(text.wordOnAnyLine()), text.number(text.wordOnAnyLine())});
      ended = false;
    } else if (word == "endloop") {
      if (corners.size() < 3) text.fail("a facet has fewer than three vertices");
      mesh.addPolygon(corners);
      corners.clear();
    } else if (word == "solid" || word.starts_with("endsolid") || word == "end") {
      ended = word != "solid" || ended;
      if (text.restOfLine().find("facet normal") == std::string_view::npos) text.nextLine();  // skips the name
    }
  }
  if (!ended || !corners.empty()) throw Error("the file is cut short: it does not end with 'endsolid'");
  return mesh.finish({});
}

}  // namespace

Mesh parseStl(std::string_view bytes) {
  // Binary files may start with "solid" too, so the size decides first.
  if (bytes.size() >= kHeaderBytes && bytes.size() == kHeaderBytes + declaredFacets(bytes) * kFacetBytes)
    return parseBinary(bytes);
  const std::string content = lowerCase(plainText(bytes));
  const bool isText = content.find('\0') == std::string::npos && content.find("facet") != std::string::npos;
  return isText ? parseText(content) : parseBinary(bytes);
}

}  // namespace skewfield::io
