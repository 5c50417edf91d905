#pragma once

#include <map>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "io/mesh/mesh_formats.hpp"

namespace skewfield::io {

/// A member that is a count or a number of something, which fits 32 bits.
size_t sizeAt(const nlohmann::json& object, const char* key, size_t fallback = 0);

/// A glTF's JSON and the numbers behind its accessors: embedded, external, quantised, sparse or meshopt-compressed.
class GltfData {
 public:
  GltfData(std::string_view bytes, SiblingReader readSibling);

  const nlohmann::json& root() const { return root_; }
  /// An entry of one of the top-level arrays.
  const nlohmann::json& item(const char* array, const nlohmann::json& index) const;
  /// An accessor's numbers, which must have `width` components each.
  std::vector<double> numbers(const nlohmann::json& accessorIndex, size_t width);
  /// An accessor's compressed source, or any other run of a buffer.
  std::string_view view(const nlohmann::json& index);

 private:
  std::string_view bufferRange(const nlohmann::json& range);
  std::string decompress(const nlohmann::json& meshopt);
  std::vector<double> readNumbers(const nlohmann::json& source, int type, bool normalised, size_t count, size_t width);

  nlohmann::json root_;
  std::string_view embedded_;
  SiblingReader readSibling_;
  std::map<size_t, std::string> buffers_, decompressed_;
};

}  // namespace skewfield::io
