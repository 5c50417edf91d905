#include "io/image/camera_file.hpp"

#include <nlohmann/json.hpp>

#include "io/file/text.hpp"

namespace skewfield::io {
namespace {

using Json = nlohmann::json;

Path photoPath(std::string name) {
  constexpr std::string_view kExtensions[] = {".png", ".jpg", ".jpeg", ".exr", ".tif", ".tiff", ".webp", ".bmp"};
  std::ranges::replace(name, '\\', '/');
  return std::ranges::count(kExtensions, extensionOf(name)) > 0 ? name : name + ".png";
}

View viewOf(const Json& file, const Json& frame, const PhotoSize& photoSize) {
  const auto number = [&](const char* key, double fallback) { return frame.value(key, file.value(key, fallback)); };
  View view{.photo = photoPath(frame.at("file_path").get<std::string>())};
  double width = number("w", 0), height = number("h", 0);
  if (width == 0 || height == 0) std::tie(width, height) = photoSize(view.photo);
  if (!(std::min(width, height) >= 1 && std::max(width, height) <= kLargestPictureSide)) {
    throw Error("a view is {} by {} pixels; each side must be 1 to {}", width, height, kLargestPictureSide);
  }
  const std::string model = frame.value("camera_model", file.value("camera_model", "OPENCV"));
  if ((model != "OPENCV" && !model.ends_with("PINHOLE")) || file.value("is_fisheye", false) || number("k3", 0) != 0) {
    throw Error("only pinhole cameras with k1, k2, p1 and p2 distortion are supported");
  }

  const auto focal = [&](const char* pixels, const char* angle, double side, double fallback) {
    return number(pixels, number(angle, 0) > 0 ? side / 2 / std::tan(number(angle, 0) / 2) : fallback);
  };
  const auto matrix = frame.at("transform_matrix").get<std::array<std::array<double, 4>, 3>>();
  const auto column = [&](size_t at) { return Vec3d{matrix[0][at], matrix[1][at], matrix[2][at]}; };
  const double focalX = focal("fl_x", "camera_angle_x", width, 0);
  view.camera = {static_cast<int>(width),
                 static_cast<int>(height),
                 column(3),
                 normalised(column(0)),
                 normalised(column(1)),
                 -normalised(column(2)),
                 focalX,
                 focal("fl_y", "camera_angle_y", height, focalX),
                 number("cx", width / 2),
                 number("cy", height / 2),
                 number("k1", 0),
                 number("k2", 0),
                 number("p1", 0),
                 number("p2", 0)};
  if (!(focalX > 0 && view.camera.focalY > 0)) throw Error("a view needs 'fl_x', or 'camera_angle_x' in radians");
  return view;
}

}  // namespace

std::vector<View> parseCameras(std::string_view bytes, const PhotoSize& photoSize) {
  try {
    const bool wide = bytes.substr(0, 4).find('\0') != std::string_view::npos;
    const Json file = wide ? Json::parse(plainText(bytes)) : Json::parse(bytes);
    std::vector<View> views;
    for (const Json& frame : file.at("frames")) views.push_back(viewOf(file, frame, photoSize));
    if (views.empty()) throw Error("it has no frames");
    return views;
  } catch (const Json::exception& error) {
    throw Error("it is not a transforms.json camera file: {}", error.what());
  }
}

}  // namespace skewfield::io
