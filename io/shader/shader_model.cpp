#include "io/shader/shader_model.hpp"

#include <map>

#include "core/base/letters.hpp"
#include "core/file/atomic_file.hpp"
#include "io/identity/file_identity.hpp"

namespace skewfield::io {
namespace {

constexpr size_t kWordBytes = 4;
constexpr size_t kShaderHeadBytes = 32 * kWordBytes;
/// No graphics interface promises a larger buffer, and a signed index of its bytes still fits.
constexpr size_t kMaxShaderBytes = size_t{1} << 31;

constexpr std::string_view kWordReaders =
#include "io/shader/words.glsl.inc"
    ;
constexpr std::string_view kBoxSplineCode =
#include "io/shader/box_spline.glsl.inc"
    ;

constexpr std::string_view kGlslBuffer = R"(#ifndef SKF_BINDING
#define SKF_BINDING 0
#endif
layout(std430, binding = SKF_BINDING) readonly buffer skf_buffer { uint skf_words[]; };
)";
constexpr std::string_view kHlslBuffer = "StructuredBuffer<uint> skf_words;\n";

bool isLetter(char letter) { return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z'); }
bool isLetterOrDigit(char letter) { return isLetter(letter) || (letter >= '0' && letter <= '9'); }

/// GLSL keeps for itself every name that has two underscores together, or starts with gl_.
std::string prefixFor(std::string_view name) {
  std::string prefix;
  for (const char letter : std::string(name) + '_') {
    if (isLetterOrDigit(letter) || (!prefix.empty() && prefix.back() != '_'))
      prefix += isLetterOrDigit(letter) ? letter : '_';
  }
  const bool usable = !prefix.empty() && isLetter(prefix[0]) && !lowerCase(prefix).starts_with("gl_");
  return usable ? prefix : "model_" + prefix;
}

std::string translated(std::string_view code, const std::string& prefix, bool hlsl) {
  static const std::map<std::string_view, std::string_view> kHlslNames{
      {"vec2", "float2"}, {"vec3", "float3"}, {"vec4", "float4"}, {"ivec3", "int3"},
      {"mix", "lerp"},    {"fract", "frac"},  {"atan", "atan2"},  {"uintBitsToFloat", "asfloat"}};
  std::string upper = prefix, text;
  for (char& letter : upper) letter = letter >= 'a' && letter <= 'z' ? static_cast<char>(letter - 'a' + 'A') : letter;
  while (!code.empty()) {
    const auto end = std::ranges::find_if(code, [](char letter) { return !isLetterOrDigit(letter) && letter != '_'; });
    const std::string_view word = code.substr(0, std::max<size_t>(1, end - code.begin()));
    code.remove_prefix(word.size());
    if (word.starts_with("skf_") || word.starts_with("SKF_")) {
      text.append(word[0] == 's' ? prefix : upper).append(word.substr(std::string_view("skf_").size()));
    } else {
      text += hlsl && kHlslNames.contains(word) ? kHlslNames.at(word) : word;
    }
  }
  return text;
}

}  // namespace

ShaderModel::ShaderModel() : buffer_(kShaderHeadBytes, '\0'), code_(std::string(kWordReaders) + '\n') {}

void ShaderModel::addToHead(std::string_view name, std::string_view reader, std::string_view bytes) {
  if (headBytes_ + bytes.size() > kShaderHeadBytes) throw std::logic_error("a shader's head is full");
  code_ += fmt::format("#define skf_{} skf_{}({})\n", name, reader, headBytes_ / kWordBytes);
  buffer_.replace(headBytes_, bytes.size(), bytes);
  headBytes_ += bytes.size();
}

void ShaderModel::addBytes(std::string_view name, std::string_view bytes) {
  if (buffer_.size() + bytes.size() > kMaxShaderBytes) throw Error("its buffer would pass the limit of 2 GB");
  add(name, static_cast<int32_t>(buffer_.size() / kWordBytes));
  buffer_.append(bytes).append(-bytes.size() % kWordBytes, '\0');
}

void ShaderModel::addConstant(std::string_view name, int number) {
  code_ += fmt::format("#define skf_{} {}\n", name, number);
}

void ShaderModel::addConstant(std::string_view name, float number) {
  code_ += fmt::format("#define skf_{} {:.9e}\n", name, number);
}

void ShaderModel::addBoxSpline() { addCode(kBoxSplineCode); }

bool isShaderFile(const Path& path) { return extensionOf(path) == ".glsl" || extensionOf(path) == ".hlsl"; }

void writeShader(const Path& path, std::string_view name, const ShaderModel& model) {
  const bool hlsl = extensionOf(path) == ".hlsl";
  const std::string code = fmt::format(
      "// {}, and replaced by the next bake. The functions to call are at the end.\n"
      "// Bind the .bin of this name as the buffer below, or first define SKF_WORD(at) to read it from elsewhere.\n"
      "#ifndef SKF_INCLUDED\n#define SKF_INCLUDED\n\n"
      "#ifndef SKF_WORD\n{}#define SKF_WORD(at) skf_words[at]\n#endif\n\n{}\n#endif\n",
      kWriterMark, hlsl ? kHlslBuffer : kGlslBuffer, model.code());
  AtomicFile include(path), buffer(bufferFileOf(path));
  include.write(translated(code, prefixFor(name), hlsl));
  buffer.write(model.buffer());
  buffer.commit();
  include.commit();
}

}  // namespace skewfield::io
