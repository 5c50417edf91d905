#include <map>
#include <sstream>

#include "io/mesh/mesh_formats.hpp"
#include "io/mesh/units.hpp"
#include "io/mesh/xml.hpp"
#include "io/text/text.hpp"

namespace skewfield::io {
namespace {

/// Assimp follows a node's instances without end, so their number is found first.
class InstanceCounter {
 public:
  explicit InstanceCounter(const pugi::xml_document& document) {
    for (const pugi::xpath_node& found : document.select_nodes("//node | //visual_scene")) {
      for (const char* key : {"name", "id"})
        nodes_[std::string("#") + found.node().attribute(key).value()] = found.node();
    }
  }

  double count(const pugi::xml_node& node, int depth = 0) {
    constexpr int kDeepestNode = 500;
    if (depth > kDeepestNode) throw Error("a node is an instance of itself, or lies more than {} deep", kDeepestNode);
    if (const auto known = counts_.find(node); known != counts_.end()) return known->second;
    double total = 1;
    for (const pugi::xml_node& child : node.children("node")) total += count(child, depth + 1);
    for (const pugi::xml_node& instance : node.children("instance_node")) {
      const std::string url = instance.attribute("url").value();
      if (!nodes_.contains(url)) throw Error("it uses the node {}, which is not in the file", excerpt(url));
      total += count(nodes_[url], depth + 1);
    }
    return counts_[node] = total;
  }

 private:
  std::map<std::string, pugi::xml_node> nodes_;
  std::map<pugi::xml_node, double> counts_;
};

}  // namespace

CheckedCollada checkCollada(std::string_view bytes) {
  constexpr double kMaxNodes = 2e6;
  const pugi::xml_document document = parseXml(bytes);
  const pugi::xml_node root = document.child("COLLADA"), asset = root.child("asset");
  if (root.empty()) throw Error("it is XML, but not COLLADA");
  InstanceCounter counter(document);
  for (const pugi::xml_node& scene : root.child("library_visual_scenes")) {
    if (counter.count(scene) > kMaxNodes) throw Error("its scene is past the limit of {:g} nodes", kMaxNodes);
  }
  const std::string_view unit = asset.child("unit").attribute("meter").as_string("1"),
                         up = asset.child_value("up_axis");
  const std::optional<double> metres = parseNumber(unit);
  if (!metres) throw Error("its unit is {} metres, which is not a number", excerpt(unit));
  std::ostringstream text;
  document.save(text, "", pugi::format_raw);
  const auto says = [&](const char* word) { return up.find(word) != std::string_view::npos; };
  return {std::move(text).str(), unitNote(*metres, says("Z_UP") ? 'z' : says("X_UP") ? 'x' : 'y')};
}

}  // namespace skewfield::io
