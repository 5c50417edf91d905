#pragma once
// A model as a buffer of 32-bit words, and the code that reads it. That code is written in what GLSL ES 3.0 and HLSL
// have in common, but for the names of some types and functions, and every name of its own starts with skf_.

#include <span>
#include <string>

#include "core/base/vec3.hpp"
#include "core/file/files.hpp"

namespace skewfield::io {

/// Each member that is added gets a place in the buffer's head, and a macro of that name by which the code reads it. So
/// the code holds no number of the model.
class ShaderModel {
 public:
  ShaderModel();

  void add(std::string_view name, int32_t number) { addToHead(name, "int", bytesOf(std::span(&number, 1))); }
  void add(std::string_view name, float number) { addToHead(name, "float", bytesOf(std::span(&number, 1))); }
  void add(std::string_view name, const Vec3f& vector) { addToHead(name, "vector", bytesOf(std::span(&vector, 1))); }
  /// Its macro gives the word at which it starts.
  template <typename Array>
  void addArray(std::string_view name, const Array& array) {
    addBytes(name, bytesOf(std::span(array)));
  }
  /// One that the code needs when it is compiled.
  void addConstant(std::string_view name, int number);
  void addConstant(std::string_view name, float number);
  void addCode(std::string_view code) { code_.append("\n").append(code); }
  /// Adds skf_blend, which calls the skf_coefficient that later code must define, and skf_weight.
  void addBoxSpline();

  const std::string& buffer() const { return buffer_; }
  /// It reads the buffer through the macro SKF_WORD.
  const std::string& code() const { return code_; }

 private:
  template <typename T, size_t Extent>
  static std::string_view bytesOf(std::span<T, Extent> items) {
    return {reinterpret_cast<const char*>(items.data()), items.size_bytes()};
  }
  void addToHead(std::string_view name, std::string_view reader, std::string_view bytes);
  void addBytes(std::string_view name, std::string_view bytes);

  std::string buffer_, code_;
  size_t headBytes_ = 0;
};

/// True for .glsl and .hlsl.
bool isShaderFile(const Path& path);
inline Path bufferFileOf(const Path& path) { return path.string() + ".bin"; }

/// Writes the include, in the language of its extension, and the buffer beside it. Every name in it starts with `name`,
/// as far as that is made of letters and digits.
void writeShader(const Path& path, std::string_view name, const ShaderModel& model);

}  // namespace skewfield::io
