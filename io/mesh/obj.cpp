#include "io/mesh/mesh_builder.hpp"
#include "io/mesh/mesh_formats.hpp"
#include "io/text/text.hpp"

namespace skewfield::io {
namespace {

/// A backslash at the end of a line continues it.
std::string_view continuedWord(TextReader& text) {
  std::string_view word = text.word();
  while (text.atLineEnd() && word == "\\") word = text.wordOnAnyLine();
  if (text.atLineEnd() && word.ends_with('\\')) {
    word.remove_suffix(1);
    text.nextLine();
  }
  return word;
}

}  // namespace

Mesh parseObj(std::string_view bytes, const Monitor& monitor) {
  const std::string content = plainText(bytes);
  if (content.find('\0') != std::string::npos) throw Error("it holds binary data, so it is damaged or not an OBJ file");
  TextReader text(content);
  MeshBuilder mesh;
  std::vector<int64_t> corners;
  std::string_view object;
  while (text.nextLine()) {
    const std::string_view keyword = text.word();
    if (keyword == "v" || keyword == "V") {
      Vec3d position;
      for (int axis = 0; axis < 3; ++axis) position[axis] = text.number(continuedWord(text));
      mesh.addVertex(position);
      // One more number is a weight, and three more are a colour.
      if (!text.word().empty() && !text.atLineEnd()) mesh.dropColours();
    } else if (keyword == "f" || keyword == "F" || keyword == "fo") {
      corners.clear();
      for (std::string_view word = continuedWord(text); !word.empty(); word = continuedWord(text)) {
        const int64_t index = text.integer(word.substr(0, word.find('/')));
        corners.push_back(index < 0 ? static_cast<int64_t>(mesh.vertexCount()) + index : index - 1);
      }
      // Some exporters write an edge as a face, but as the very last line it is more likely a broken download.
      if (corners.size() < 3 && !content.ends_with('\n') && !TextReader(text).nextLine())
        text.fail("the file is cut short");
      mesh.addPolygon(corners);
    } else if (keyword == "o" || (keyword == "g" && !isCollisionHull(object))) {
      if (keyword == "o") object = text.restOfLine();
      mesh.startObject(text.restOfLine());
    } else if (keyword == "usemtl") {
      if (const std::string_view name = text.word(); name != "None" && name != "(null)") mesh.dropColours();
    } else if (keyword == "surf") {
      text.fail("it has free-form (NURBS) surfaces; export them as polygons");
    }
  }
  return mesh.finish(monitor);
}

}  // namespace skewfield::io
