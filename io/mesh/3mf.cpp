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
  PackageReader(const SiblingReader& readPart, const SlicerSettings& settings)
      : readPart_(readPart), settings_(settings) {}

  Mesh read(const std::string& rootName, const Monitor& monitor) {
    const Part& root = *(root_ = &partCalled(rootName));
    const pugi::xml_node build = childCalled(root.document.document_element(), "build");
    const Size total = sizeOfChildren(build, root, 0);
    MeshBuilder::checkCounts(static_cast<uint64_t>(std::min(total.vertices, 1e18)),
                             static_cast<uint64_t>(std::min(total.faces + total.objects, 1e18)));
    forObjects(build, root, [&](const pugi::xml_node& item, const pugi::xml_node& object, const Part& part) {
      // A negative part cuts only the object that it belongs to.
      const size_t first = builder_.triangles();
      addObject(object, part,
                Eigen::Scaling(root.metres) * placementIn(item) * Eigen::Scaling(part.metres / root.metres),
                roleByType(object));
      if (!cutter_.empty()) builder_.addCut(first, std::exchange(cutter_, {}));
    });
    monitor.note(unitNote(root.metres, 'z'));
    if (hadModifiers_) monitor.note("left out the slicer's modifiers, and its blockers and enforcers of supports");
    return builder_.finish(monitor);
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
      if (const std::string_view kind = localName(resource.name());
          kind == "colorgroup" || kind == "basematerials" || kind == "texture2d")
        builder_.dropColours();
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
      use(reference, found->second, part);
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

  /// Slicers give this type to all shapes that are not printed, and say what they are for in their own files.
  static PartRole roleByType(const pugi::xml_node& object) {
    return std::string_view(object.attribute("type").value()) == "other" ? PartRole::Modifier : PartRole::Solid;
  }

  void addObject(const pugi::xml_node& object, const Part& own, const Eigen::Affine3d& transform, PartRole role) {
    hadModifiers_ = hadModifiers_ || role == PartRole::Modifier;
    if (role == PartRole::Modifier) return;
    static const SlicerParts kNone;
    const auto found = settings_.find(std::string_view(object.attribute("id").value()));
    const SlicerParts& parts = &own == root_ && found != settings_.end() ? found->second : kNone;
    // The roles are in the order in which one overrides another.
    addTriangles(childCalled(object, "mesh"), transform,
                 [&](int64_t index) { return std::max(role, parts.roleOfTriangle(index)); });
    size_t place = 0;
    forObjects(childCalled(object, "components"), own,
               [&](const pugi::xml_node& component, const pugi::xml_node& inner, const Part& part) {
                 addObject(
                     inner, part, transform * placementIn(component) * Eigen::Scaling(part.metres / own.metres),
                     std::max(role, parts.roleOfComponent(place++, inner.attribute("id").value(), roleByType(inner))));
               });
  }

  void addTriangles(const pugi::xml_node& mesh, const Eigen::Affine3d& transform,
                    const std::function<PartRole(int64_t)>& roleOf) {
    const size_t first = builder_.vertexCount();
    for (const pugi::xml_node& vertex : childCalled(mesh, "vertices")) {
      const Eigen::Vector3d position =
          transform * Eigen::Vector3d(numberIn(vertex, "x"), numberIn(vertex, "y"), numberIn(vertex, "z"));
      builder_.addVertex({position.x(), position.y(), position.z()});
    }
    const bool mirrored = transform.linear().determinant() < 0;
    int64_t count = 0;
    for (const pugi::xml_node& triangle : childCalled(mesh, "triangles")) {
      const auto corner = [&](const char* name) {
        const double index = numberIn(triangle, name);
        if (!(index >= 0 && index < static_cast<double>(builder_.vertexCount() - first)))
          throw Error("a face names a vertex that does not exist");
        return static_cast<uint32_t>(first + static_cast<size_t>(index));
      };
      const Face face{corner("v1"), corner(mirrored ? "v3" : "v2"), corner(mirrored ? "v2" : "v3")};
      const PartRole role = roleOf(count++);
      if (role == PartRole::Solid) builder_.addTriangle(face[0], face[1], face[2]);
      if (role == PartRole::Negative) cutter_.push_back(face);
      hadModifiers_ = hadModifiers_ || role == PartRole::Modifier;
      if (!triangle.attribute("paint_color").empty() || !triangle.attribute("slic3rpe:mmu_segmentation").empty())
        builder_.dropColours();
    }
  }

  const SiblingReader& readPart_;
  const SlicerSettings& settings_;
  const Part* root_ = nullptr;
  std::vector<Face> cutter_;  ///< of the item being read
  bool hadModifiers_ = false;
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

Mesh parse3mfModel(const std::string& rootName, const SiblingReader& readPart, const SlicerSettings& settings,
                   const Monitor& monitor) {
  return PackageReader(readPart, settings).read(rootName, monitor);
}

Mesh parse3mf(std::string_view bytes, const Monitor& monitor) {
  zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  const std::unique_ptr<zip_t, decltype(&zip_discard)> archive(zip_open_from_source(source, ZIP_RDONLY, nullptr),
                                                               zip_discard);
  if (!archive) {
    zip_source_free(source);
    throw Error("it is not a zip archive, as a 3MF file is, or it is cut short");
  }
  const SiblingReader readPart = [&](const std::string& name) { return unzipped(archive.get(), bytes.size(), name); };
  SlicerSettings settings;
  for (const char* name : kSlicerSettingsFiles) {
    if (zip_name_locate(archive.get(), name, ZIP_FL_NOCASE) >= 0) addSlicerSettings(readPart(name), settings);
  }
  const pugi::xml_document relations = parseXml(readPart("_rels/.rels"));
  for (const pugi::xml_node& relation : relations.document_element()) {
    if (std::string_view(relation.attribute("Type").value()).ends_with("/3dmodel"))
      return parse3mfModel(relation.attribute("Target").value(), readPart, settings, monitor);
  }
  throw Error("its package names no 3D model");
}

}  // namespace skewfield::io
