// COLMAP's sparse models, as text and in binary.
#include <Eigen/Geometry>
#include <map>

#include "core/file/bytes.hpp"
#include "io/camera/camera_file.hpp"
#include "io/text/text.hpp"

namespace skewfield::io {
namespace {

struct LensModel {
  std::string_view name;
  /// A letter per parameter: f for both focal lengths, x and y for each, u and v for the centre, digits for the
  /// radial terms, p and q for the tangential. Empty if the model is not supported.
  std::string_view parameters;
};

/// By COLMAP's number for them.
constexpr LensModel kModels[] = {{"SIMPLE_PINHOLE", "fuv"},
                                 {"PINHOLE", "xyuv"},
                                 {"SIMPLE_RADIAL", "fuv1"},
                                 {"RADIAL", "fuv12"},
                                 {"OPENCV", "xyuv12pq"},
                                 {"OPENCV_FISHEYE", "xyuv1234"},
                                 {"FULL_OPENCV", "xyuv12pq3456"},
                                 {"FOV", ""},
                                 {"SIMPLE_RADIAL_FISHEYE", "fuv1"},
                                 {"RADIAL_FISHEYE", "fuv12"},
                                 {"THIN_PRISM_FISHEYE", ""},
                                 {"RAD_TAN_THIN_PRISM_FISHEYE", ""},
                                 {"SIMPLE_DIVISION", ""},
                                 {"DIVISION", ""},
                                 {"SIMPLE_FISHEYE", "fuv"},
                                 {"FISHEYE", "xyuv"},
                                 {"EUCM", ""},
                                 {"EQUIRECTANGULAR", ""}};

using Lenses = std::map<int64_t, Camera>;

template <typename Next>
Camera lensOf(std::string_view name, int64_t width, int64_t height, Next nextNumber) {
  const auto* model = std::ranges::find(kModels, name, &LensModel::name);
  if (model == std::end(kModels) || model->parameters.empty()) refuseLens(name);
  const auto side = [](int64_t pixels) { return static_cast<int>(std::clamp<int64_t>(pixels, -1, 1 << 30)); };
  Camera lens{.width = side(width), .height = side(height), .fisheye = name.ends_with("FISHEYE")};
  double* const targets[] = {&lens.focalX, &lens.focalX, &lens.focalY, &lens.centreX, &lens.centreY, &lens.p1, &lens.p2,
                             &lens.k1,     &lens.k2,     &lens.k3,     &lens.k4,      &lens.k5,      &lens.k6};
  for (const char letter : model->parameters) *targets[std::string_view("fxyuvpq123456").find(letter)] = nextNumber();
  if (model->parameters[0] == 'f') lens.focalY = lens.focalX;
  return lens;
}

/// The pose is a quaternion, w first, and a translation, which take the world to a camera that looks along +z with y
/// down.
View viewOf(const Lenses& lenses, int64_t lens, const std::array<double, 7>& pose, std::string_view name) {
  if (!lenses.contains(lens))
    throw Error("photo {} uses camera {}, which the cameras file does not have", excerpt(name), lens);
  View view{lenses.at(lens), photoPath(std::string(name))};
  const Eigen::Matrix3d rotation =
      Eigen::Quaterniond(pose[0], pose[1], pose[2], pose[3]).normalized().toRotationMatrix();
  const auto row = [&](int at) { return Vec3d{rotation(at, 0), rotation(at, 1), rotation(at, 2)}; };
  view.camera.right = row(0);
  view.camera.up = -row(1);
  view.camera.forward = row(2);
  view.camera.position = -(row(0) * pose[4] + row(1) * pose[5] + row(2) * pose[6]);
  checkView(view);
  return view;
}

/// A photo's line is followed by one of points, in threes, which may be blank. Only the first has a word that is
/// not a number, or ten words.
bool isPointLine(TextReader line) {
  size_t words = 0;
  for (; !line.atLineEnd() && words < 12; ++words) {
    if (!parseNumber(line.word())) return false;
  }
  return words % 3 == 0;
}

}  // namespace

std::vector<View> parseColmapText(std::string_view cameras, std::string_view images) {
  Lenses lenses;
  const std::string cameraText = plainText(cameras), imageText = plainText(images);
  for (TextReader line(cameraText); line.nextLine();) {
    const int64_t id = line.integer(line.word());
    const std::string_view name = line.word();
    const int64_t width = line.integer(line.word()), height = line.integer(line.word());
    lenses[id] = lensOf(name, width, height, [&] { return line.number(line.word()); });
    if (!line.atLineEnd()) line.fail(fmt::format("a {} camera has too many parameters", name));
  }
  std::vector<View> views;
  for (TextReader line(imageText, 1, TextReader::Comments::WholeLines); line.nextLine();) {
    if (isPointLine(line)) continue;
    line.integer(line.word());
    std::array<double, 7> pose{};
    for (double& number : pose) number = line.number(line.word());
    const int64_t lens = line.integer(line.word());
    const std::string_view name = line.restOfLine();
    if (name.empty()) line.fail("a photo has no name");
    views.push_back(viewOf(lenses, lens, pose, name.substr(0, name.find_last_not_of(" \t") + 1)));
  }
  return views;
}

std::vector<View> parseColmapBinary(std::string_view cameras, std::string_view images) {
  Lenses lenses;
  ByteReader reader(cameras);
  for (auto left = reader.get<uint64_t>(); left > 0; --left) {
    const auto [id, model] = reader.get<std::array<uint32_t, 2>>();
    if (model >= std::size(kModels)) refuseLens(fmt::format("number {}", model));
    const auto [width, height] = reader.get<std::array<int64_t, 2>>();
    lenses[id] = lensOf(kModels[model].name, width, height, [&] { return reader.get<double>(); });
  }
  std::vector<View> views;
  reader = ByteReader(images);
  for (auto left = reader.get<uint64_t>(); left > 0; --left) {
    constexpr uint64_t kPointBytes = 24;
    reader.get<uint32_t>();
    const auto pose = reader.get<std::array<double, 7>>();
    const auto lens = reader.get<uint32_t>();
    views.push_back(viewOf(lenses, lens, pose, reader.getBytes(reader.rest().find('\0'))));
    reader.get<char>();
    reader.getBytes(std::min<uint64_t>(reader.get<uint64_t>(), images.size()) * kPointBytes);
  }
  return views;
}

}  // namespace skewfield::io
