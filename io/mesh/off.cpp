#include "io/mesh/mesh_builder.hpp"
#include "io/mesh/mesh_formats.hpp"
#include "io/text/text.hpp"

namespace skewfield::io {

Mesh parseOff(std::string_view bytes, const Monitor& monitor) {
  const std::string content = plainText(bytes);
  TextReader text(content);
  std::string_view word = text.wordOnAnyLine();
  const bool coloured = word.find('C') < word.find("OFF");
  // The keyword is optional, has prefixes for colours and normals, and in ModelNet runs into the first count.
  if (const size_t keyword = word.find("OFF"); keyword != std::string_view::npos) {
    if (word.substr(0, keyword).find_first_of("4n") != std::string_view::npos)
      text.fail("only three-dimensional OFF files can be read");
    word = keyword + 3 < word.size() ? word.substr(keyword + 3) : text.wordOnAnyLine();
  }
  if (word == "BINARY") text.fail("binary OFF cannot be read; export it as text");
  const int64_t vertices = text.integer(word), faces = text.integer(text.wordOnAnyLine());
  if (vertices < 0 || faces < 0) text.fail("a count is negative");
  MeshBuilder::checkCounts(vertices, faces);

  MeshBuilder mesh;
  if (coloured) mesh.dropColours();
  const auto startLine = [&] {
    if (!text.nextLine()) throw Error("the file is cut short");
  };
  for (int64_t vertex = 0; vertex < vertices; ++vertex) {
    startLine();
    mesh.addVertex({text.number(text.word()), text.number(text.word()), text.number(text.word())});
  }
  std::vector<int64_t> corners;
  for (int64_t face = 0; face < faces; ++face) {
    startLine();
    corners.clear();
    for (int64_t left = text.integer(text.word()); left > 0; --left)
      corners.push_back(text.integer(text.wordOnAnyLine()));
    mesh.addPolygon(corners);
    if (!text.atLineEnd()) mesh.dropColours();
  }
  if (text.nextLine()) text.fail("there is more data than the header's counts allow for");
  return mesh.finish(monitor);
}

}  // namespace skewfield::io
