// Assimp loses the components that slicers keep in other parts of the package, so 3MF is read here.
#include <zip.h>

#include <Eigen/Geometry>
#include <map>
#include <memory>

#include "io/mesh/mesh_builder.hpp"
#include "io/mesh/mesh_formats.hpp"
#include "io/mesh/units.hpp"
#include "io/mesh/xml.hpp"
#include "io/text/text.hpp"

namespace skewfield::io {
namespace {

/// Its XML takes several times this in memory.
constexpr uint64_t kLargestPackagePart = uint64_t{1} << 31;
constexpr int kDeepestComponent = 64;

double numberIn(const pugi::xml_node& element, const char* name) {
  const std::string_view text = element.attribute(name).value();
  const std::optional<double> number = parseNumber(text);
  if (!number) throw Error("a {} has {} as its '{}', which is not a number", element.name(), excerpt(text), name);
  return *number;
}

/// Twelve numbers: where each axis goes, then the origin.
Eigen::Affine3d placementIn(const pugi::xml_node& element) {
  Eigen::Affine3d transform = Eigen::Affine3d::Identity();
  TextReader words(element.attribute("transform").value());
  if (!words.nextLine()) return transform;
  for (int at = 0; at < 12; ++at) transform(at % 3, at / 3) = words.number(words.word());
  if (!words.atLineEnd()) throw Error("a transform has more than twelve numbers");
  return transform;
}

class PackageReader {
 public:
  explicit PackageReader(const SiblingReader& readPart) : readPart_(readPart) {}

  NotedMesh read(const std::string& rootName) {
    const Part& root = partCalled(rootName);
    const pugi::xml_node build = childCalled(root.document.document_element(), "build");
    const Size total = sizeOfChildren(build, root, 0);
    MeshBuilder::checkCounts(static_cast<uint64_t>(std::min(total.vertices, 1e18)),
                             static_cast<uint64_t>(std::min(total.faces + total.objects, 1e18)));
    addChildren(build, root, Eigen::Affine3d(Eigen::Scaling(root.metres)));
    return {builder_.finish(), unitNote(root.metres, 'z')};
  }

 private:
  struct Part {
    pugi::xml_document document;
    std::map<std::string, pugi::xml_node, std::less<>> objects;
    double metres = 1;
  };
  struct Size {
    double vertices = 0, faces = 0, objects = 0;
  };

  static void requireKnownExtensions(const pugi::xml_node& model) {
    TextReader prefixes(model.attribute("requiredextensions").value());
    for (prefixes.nextLine(); !prefixes.atLineEnd();) {
      const std::string space = model.attribute(fmt::format("xmlns:{}", prefixes.word()).c_str()).value();
      if (space.find("/production/") == std::string::npos && space.find("/material/") == std::string::npos)
        throw Error("it needs the 3MF extension {}; export it as plain triangles", space);
    }
  }

  const Part& partCalled(const std::string& name) {
    const auto [entry, fresh] = parts_.try_emplace(name);
    Part& part = entry->second;
    if (!fresh) return part;
    part.document = parseXml(readPart_(name));
    const pugi::xml_node model = part.document.document_element();
    requireKnownExtensions(model);
    const std::string_view unitName = model.attribute("unit").as_string("millimeter");
    const auto* unit = std::ranges::find(kLengthUnits, unitName, &LengthUnit::name);
    if (unit == std::end(kLengthUnits)) throw Error("its unit, {}, is not one of 3MF's", excerpt(unitName));
    part.metres = unit->metres;
    for (const pugi::xml_node& resource : childCalled(model, "resources")) {
      if (localName(resource.name()) == "object") part.objects.emplace(resource.attribute("id").value(), resource);
    }
    return part;
  }

  /// Calls `use` with each item or component of the list, and the object and the part that it names.
  template <typename Use>
  void forObjects(const pugi::xml_node& list, const Part& own, Use use) {
    for (const pugi::xml_node& reference : list) {
      if (localName(reference.name()) != "item" && localName(reference.name()) != "component") continue;
      const auto path = reference.find_attribute([](const auto& entry) { return localName(entry.name()) == "path"; });
      const Part& part = path.empty() ? own : partCalled(path.value());
      const std::string_view id = reference.attribute("objectid").value();
      const auto found = part.objects.find(id);
      if (found == part.objects.end()) throw Error("it names object {}, which does not exist", excerpt(id));
      // Slicers give this type to the shapes that only change a print's settings.
      if (std::string_view(found->second.attribute("type").value()) != "other") use(reference, found->second, part);
    }
  }

  /// Components may repeat others, so a small file can stand for any number of triangles.
  Size sizeOfChildren(const pugi::xml_node& list, const Part& own, int depth) {
    if (depth > kDeepestComponent) throw Error("an object is a component of itself");
    Size total;
    forObjects(list, own, [&](const pugi::xml_node& /*reference*/, const pugi::xml_node& object, const Part& part) {
      if (!sizes_.contains(object)) {
        const Size inner = sizeOfChildren(childCalled(object, "components"), part, depth + 1);
        const auto count = [&](const char* name) {
          const pugi::xml_node items = childCalled(childCalled(object, "mesh"), name);
          return static_cast<double>(std::distance(items.begin(), items.end()));
        };
        sizes_[object] = {inner.vertices + count("vertices"), inner.faces + count("triangles"), inner.objects + 1};
      }
      const Size& size = sizes_[object];
      total = {total.vertices + size.vertices, total.faces + size.faces, total.objects + size.objects};
    });
    return total;
  }

  void addChildren(const pugi::xml_node& list, const Part& own, const Eigen::Affine3d& parent) {
    forObjects(list, own, [&](const pugi::xml_node& reference, const pugi::xml_node& object, const Part& part) {
      const Eigen::Affine3d transform = parent * placementIn(reference) * Eigen::Scaling(part.metres / own.metres);
      addTriangles(childCalled(object, "mesh"), transform);
      addChildren(childCalled(object, "components"), part, transform);
    });
  }

  void addTriangles(const pugi::xml_node& mesh, const Eigen::Affine3d& transform) {
    const size_t first = builder_.vertexCount();
    for (const pugi::xml_node& vertex : childCalled(mesh, "vertices")) {
      const Eigen::Vector3d position =
          transform * Eigen::Vector3d(numberIn(vertex, "x"), numberIn(vertex, "y"), numberIn(vertex, "z"));
      builder_.addVertex({position.x(), position.y(), position.z()});
    }
    const bool mirrored = transform.linear().determinant() < 0;
    for (const pugi::xml_node& triangle : childCalled(mesh, "triangles")) {
      const auto corner = [&](const char* name) {
        const double index = numberIn(triangle, name);
        if (!(index >= 0 && index < static_cast<double>(builder_.vertexCount() - first)))
          throw Error("a face names a vertex that does not exist");
        return static_cast<int64_t>(first) + static_cast<int64_t>(index);
      };
      builder_.addTriangle(corner("v1"), corner(mirrored ? "v3" : "v2"), corner(mirrored ? "v2" : "v3"));
    }
  }

  const SiblingReader& readPart_;
  std::map<std::string, Part> parts_;
  std::map<pugi::xml_node, Size> sizes_;
  MeshBuilder builder_;
};

std::string unzipped(zip_t* archive, size_t archiveBytes, const std::string& name) {
  const std::string entry = withoutPercentEscapes(name.substr(name.starts_with('/') ? 1 : 0));
  zip_stat_t facts;
  if (zip_stat(archive, entry.c_str(), ZIP_FL_NOCASE, &facts) != 0)
    throw Error("its package has no part {}", excerpt(name));
  // Deflate cannot do better than this, so a larger claim is false.
  constexpr uint64_t kBestDeflate = 1100;
  if (facts.comp_size > archiveBytes) throw Error("its part {} is damaged or cut short", excerpt(name));
  if (facts.size > kLargestPackagePart || facts.size / kBestDeflate > facts.comp_size)
    throw Error("its part {} has {} bytes, past the limit of {}", excerpt(name), facts.size, kLargestPackagePart);
  const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file(zip_fopen_index(archive, facts.index, 0), zip_fclose);
  // The checksum is verified only by a read that meets the end.
  std::string bytes(facts.size + 1, '\0');
  if (!file || zip_fread(file.get(), bytes.data(), bytes.size()) != static_cast<int64_t>(facts.size) ||
      zip_fread(file.get(), &bytes.back(), 1) != 0)
    throw Error("its part {} is damaged or encrypted", excerpt(name));
  bytes.pop_back();
  return bytes;
}

}  // namespace

NotedMesh parse3mfModel(const std::string& rootName, const SiblingReader& readPart) {
  return PackageReader(readPart).read(rootName);
}

NotedMesh parse3mf(std::string_view bytes) {
  zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  const std::unique_ptr<zip_t, decltype(&zip_discard)> archive(zip_open_from_source(source, ZIP_RDONLY, nullptr),
                                                               zip_discard);
  if (!archive) {
    zip_source_free(source);
    throw Error("it is not a zip archive, as a 3MF file is, or it is cut short");
  }
  const SiblingReader readPart = [&](const std::string& name) { return unzipped(archive.get(), bytes.size(), name); };
  const pugi::xml_document relations = parseXml(readPart("_rels/.rels"));
  for (const pugi::xml_node& relation : relations.document_element()) {
    if (std::string_view(relation.attribute("Type").value()).ends_with("/3dmodel"))
      return parse3mfModel(relation.attribute("Target").value(), readPart);
  }
  throw Error("its package names no 3D model");
}

}  // namespace skewfield::io
