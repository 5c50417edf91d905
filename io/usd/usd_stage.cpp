#include "io/usd/usd_stage.hpp"

#include <cmath>
#include <map>
#include <set>

#include "io/identity/file_identity.hpp"

namespace skewfield::io {
namespace {

/// The grids of one name are told apart by their order.
using FieldKey = std::pair<std::string, int>;

struct UsdField {
  const GridHeader* header;
  std::set<const UsdFrame*> frames;
};

bool isControl(unsigned char letter) { return letter < ' ' || letter == 0x7f; }

std::string usdString(std::string_view text) {
  std::string quoted = "\"";
  for (const unsigned char letter : text) {
    const bool plain = !isControl(letter) && letter != '"' && letter != '\\' && letter < 0x80;
    quoted += plain ? std::string(1, static_cast<char>(letter)) : fmt::format("\\{:03o}", letter);
  }
  return quoted + '"';
}

std::string usdAsset(std::string_view path) {
  if (std::ranges::any_of(path, isControl) || path.find("@@@") != std::string::npos)
    throw Error("USD cannot name a file whose path has a control character or '@@@'");
  return fmt::format("{0}{1}{0}", path.find('@') == std::string::npos ? "@" : "@@@", path);
}

/// One that no other in `taken` has.
std::string usdIdentifier(std::string name, std::set<std::string>& taken) {
  std::ranges::replace_if(
      name, [](unsigned char letter) { return letter > 'z' || std::isalnum(letter) == 0; }, '_');
  if (name.empty() || std::isdigit(static_cast<unsigned char>(name[0])) != 0)
    name.insert(0, name.empty() ? "grid" : "_");
  std::string free = name;
  for (int count = 1; !taken.insert(free).second; ++count) free = fmt::format("{}_{}", name, count);
  return free;
}

/// Rounded outward to floats.
std::string usdExtent(const Box3d& box) {
  const auto corner = [](const Vec3d& point, float toward) {
    const auto step = [&](double value) { return std::nextafter(static_cast<float>(value), toward); };
    return fmt::format("({}, {}, {})", step(point.x), step(point.y), step(point.z));
  };
  return box.empty() ? "[(0, 0, 0), (0, 0, 0)]"
                     : fmt::format("[{}, {}]", corner(box.low, -HUGE_VALF), corner(box.high, HUGE_VALF));
}

/// A plain value, or a sample for each frame.
std::string usdAttribute(const UsdStage& stage, std::string_view indent, std::string_view declaration,
                         const std::function<std::string(const UsdFrame&)>& valueOf) {
  if (!stage.frames.at(0).number) return fmt::format("{}{} = {}\n", indent, declaration, valueOf(stage.frames[0]));
  std::string text = fmt::format("{}{}.timeSamples = {{\n", indent, declaration);
  for (const UsdFrame& frame : stage.frames)
    text += fmt::format("{}    {}: {},\n", indent, frame.number.value(), valueOf(frame));
  return text + fmt::format("{}}}\n", indent);
}

std::string usdDataType(const ValueType& type) {
  static const std::map<Scalar, std::string> kNames{{Scalar::Mask, "mask"},   {Scalar::Bool, "bool"},
                                                    {Scalar::Int32, "int"},   {Scalar::Int64, "int64"},
                                                    {Scalar::Float, "float"}, {Scalar::Double, "double"}};
  return kNames.at(type.scalar) + (type.components == 3 ? "3" : "");
}

std::string usdFieldText(const UsdStage& stage, const std::string& prim, const FieldKey& key, const UsdField& field) {
  const GridHeader& header = *field.header;
  const char* fieldClass = header.isLevelSet()                    ? "levelSet"
                           : header.isStaggered()                 ? "staggered"
                           : header.text("class") == "fog volume" ? "fogVolume"
                                                                  : "unknown";
  const auto path = [&](const UsdFrame& frame) { return usdAsset(field.frames.contains(&frame) ? frame.asset : ""); };
  return fmt::format(R"(
    def OpenVDBAsset "{}"
    {{
        token fieldName = {}
        int fieldIndex = {}
        token fieldDataType = "{}"
        token fieldClass = "{}"
{}    }}
)",
                     prim, usdString(key.first), key.second, usdDataType(header.type), fieldClass,
                     usdAttribute(stage, "        ", "asset filePath", path));
}

}  // namespace

std::string usdText(const UsdStage& stage) {
  std::map<FieldKey, UsdField> fields;
  for (const UsdFrame& frame : stage.frames) {
    std::map<std::string, int> seen;
    for (const GridHeader& grid : frame.grids)
      fields.try_emplace({grid.name(), seen[grid.name()]++}, UsdField{&grid}).first->second.frames.insert(&frame);
  }
  std::set<std::string> roots, prims;
  const std::string root = usdIdentifier(stage.name, roots);
  std::string text = fmt::format(
      "#usda 1.0\n(\n    doc = \"{}\"\n    defaultPrim = \"{}\"\n    metersPerUnit = 1\n    upAxis = \"{}\"\n",
      kWriterMark, root, stage.zUp ? 'Z' : 'Y');
  if (const std::optional<int> first = stage.frames.at(0).number) {
    text += fmt::format(
        "    startTimeCode = {0}\n    endTimeCode = {1}\n    framesPerSecond = {2}\n    timeCodesPerSecond = {2}\n",
        *first, stage.frames.back().number.value(), stage.framesPerSecond);
  }
  text += fmt::format(")\n\ndef Volume \"{}\"\n{{\n", root);
  if (!stage.model.empty()) text += fmt::format("    custom asset skewfield:model = {}\n", usdAsset(stage.model));
  text += usdAttribute(stage, "    ", "float3[] extent", [](const UsdFrame& frame) { return usdExtent(frame.bounds); });
  std::string children;
  for (const auto& [key, field] : fields) {
    const std::string prim = usdIdentifier(key.first, prims);
    text += fmt::format("    rel field:{1} = </{0}/{1}>\n", root, prim);
    children += usdFieldText(stage, prim, key, field);
  }
  return text + children + "}\n";
}

}  // namespace skewfield::io
