// transforms.json, as NeRF's synthetic scenes, instant-ngp and nerfstudio write it.
#include <nlohmann/json.hpp>
#include <numbers>
#include <set>

#include "io/camera/camera_file.hpp"
#include "io/text/text.hpp"

namespace skewfield::io {
namespace {

using Json = nlohmann::json;

double numberOf(const Json& value, std::string_view key) {
  if (value.is_number()) return value.get<double>();
  if (const auto number = value.is_string() ? parseNumber(value.get<std::string>()) : std::nullopt) return *number;
  throw Error("'{}' must be a number", key);
}

/// A frame's settings, and behind them the file's.
struct Settings {
  const Json &file, &frame;

  static const Json* in(const Json& object, const char* key) {
    const auto found = object.find(key);
    return found == object.end() || found->is_null() ? nullptr : &*found;
  }
  const Json* find(const char* key) const { return in(frame, key) ? in(frame, key) : in(file, key); }
  double number(const char* key, double fallback = 0) const { return find(key) ? numberOf(*find(key), key) : fallback; }
  bool flag(const char* key) const { return find(key) != nullptr && *find(key) != false && *find(key) != 0; }
};

/// Along "x" or "y", from whichever form one object has; zero if it has none.
double focalLength(const Json& object, const std::string& axis, double side) {
  const Settings own{object, object};
  const double angle =
      own.number(("camera_angle_" + axis).c_str(), own.number((axis + "_fov").c_str()) * std::numbers::pi / 180);
  if (const double pixels = own.number(("fl_" + axis).c_str()); pixels != 0) return pixels;
  return angle == 0 ? 0 : angle < std::numbers::pi ? side / 2 / std::tan(angle / 2) : -1;
}

void readLens(const Settings& settings, Camera& camera) {
  constexpr std::string_view kKnown[] = {"OPENCV",         "FULL_OPENCV",    "PINHOLE",
                                         "SIMPLE_PINHOLE", "RADIAL",         "SIMPLE_RADIAL",
                                         "OPENCV_FISHEYE", "RADIAL_FISHEYE", "SIMPLE_RADIAL_FISHEYE",
                                         "SIMPLE_FISHEYE", "FISHEYE"};
  const std::string model =
      settings.find("camera_model") ? settings.find("camera_model")->get<std::string>() : "OPENCV";
  if (std::ranges::count(kKnown, model) == 0) refuseLens(model);
  for (const char* other : {"latlong", "equirectangular", "orthographic", "ftheta_p1"}) {
    if (settings.flag(other)) refuseLens(other);
  }
  camera.fisheye = model.ends_with("FISHEYE") || settings.flag("is_fisheye");
  // In the order of nerfstudio's list.
  const std::pair<const char*, double*> terms[] = {{"k1", &camera.k1}, {"k2", &camera.k2}, {"k3", &camera.k3},
                                                   {"k4", &camera.k4}, {"p1", &camera.p1}, {"p2", &camera.p2},
                                                   {"k5", &camera.k5}, {"k6", &camera.k6}};
  const Json* list = settings.find("distortion_params");
  for (size_t at = 0; at < std::size(terms); ++at) {
    *terms[at].second = list != nullptr && at < list->size() ? numberOf(list->at(at), "distortion_params")
                                                             : settings.number(terms[at].first);
  }
  // nerfstudio's k4 carries the polynomial on, where OpenCV's own begins the divisor.
  if (!camera.fisheye && model != "FULL_OPENCV" && camera.k5 == 0 && camera.k6 == 0)
    std::swap(camera.k4, camera.eighthPower);

  for (const Json* object : {&settings.file, &settings.frame}) {
    const double across = focalLength(*object, "x", camera.width), down = focalLength(*object, "y", camera.height);
    if (across == 0 && down == 0 && object == &settings.frame) continue;
    camera.focalX = across != 0 ? across : down;
    camera.focalY = down != 0 ? down : across;
  }
  camera.centreX = settings.number("cx", camera.width / 2.0);
  camera.centreY = settings.number("cy", camera.height / 2.0);
}

void readPose(const Json& matrix, Camera& camera) {
  std::vector<double> numbers;
  for (const Json& row : matrix) {
    if (row.is_array() && row.size() != 4) throw Error("each row of 'transform_matrix' must have four numbers");
    for (const Json& number : row) numbers.push_back(number.is_null() ? NAN : numberOf(number, "transform_matrix"));
  }
  if (numbers.size() != 12 && numbers.size() != 16)
    throw Error("'transform_matrix' must have three or four rows of four");
  if (numbers.size() == 16 && length(Vec3d{numbers[12], numbers[13], numbers[14]}) > 1e-4)
    throw Error("the last row of 'transform_matrix' must be 0, 0, 0, 1; this one looks transposed");
  const auto column = [&](size_t at) { return Vec3d{numbers[at], numbers[4 + at], numbers[8 + at]}; };
  camera.right = normalised(column(0));
  camera.up = normalised(column(1));
  camera.forward = -normalised(column(2));
  camera.position = column(3);
}

View viewOf(const Settings& settings, const PhotoSize& photoSize) {
  View view{.photo = photoPath(settings.frame.at("file_path").get<std::string>())};
  const auto side = [&](const char* key) {
    return static_cast<int>(std::lround(std::fmin(std::fmax(settings.number(key), -1), 1e9)));
  };
  Camera& camera = view.camera = {side("w"), side("h")};
  if (camera.width == 0 || camera.height == 0) std::tie(camera.width, camera.height) = photoSize(view.photo);
  if (camera.width == 0) return view;
  readLens(settings, camera);
  readPose(settings.frame.at("transform_matrix"), camera);
  checkView(view);
  return view;
}

/// Python writes numbers that are not finite as bare words, which JSON does not have.
std::string withNullForNan(std::string_view text) {
  std::string mended;
  bool quoted = false;
  while (!text.empty()) {
    size_t taken = 0;
    for (const std::string_view word : {"NaN", "-Infinity", "Infinity"})
      taken += !quoted && text.starts_with(word) ? word.size() : 0;
    const size_t kept = quoted && text[0] == '\\' && text.size() > 1 ? 2 : 1;
    quoted = quoted != (text[0] == '"');
    mended += taken > 0 ? "null" : text.substr(0, kept);
    text.remove_prefix(taken > 0 ? taken : kept);
  }
  return mended;
}

/// nerfstudio's lists. Views that are listed for neither go to whichever side has no list.
void applySplits(const Json& file, std::vector<View>& views) {
  const auto listed = [&](const char* key) {
    std::set<Path> names;
    const Json* list = Settings::in(file, key);
    for (const Json& name : list != nullptr ? *list : Json())
      names.insert(photoPath(name.get<std::string>()).lexically_normal());
    std::set<Path> unknown = names;
    for (const View& view : views) unknown.erase(view.photo.lexically_normal());
    if (!unknown.empty())
      throw Error("its '{}' names {}, which is not one of its frames", key, unknown.begin()->string());
    return names;
  };
  const std::set<Path> train = listed("train_filenames"), test = listed("test_filenames"),
                       val = listed("val_filenames");
  const std::set<Path>& scored = test.empty() ? val : test;
  for (View& view : views) {
    const Path name = view.photo.lexically_normal();
    view.inSplit = {train.empty() ? !test.contains(name) && !val.contains(name) : train.contains(name),
                    scored.empty() ? !train.contains(name) || train.size() == views.size() : scored.contains(name)};
  }
}

}  // namespace

Transforms parseTransforms(std::string_view bytes, const PhotoSize& photoSize) {
  try {
    const auto shallow = [](int depth, Json::parse_event_t, const Json&) {
      if (depth > 64) throw Error("it is nested too deeply for a camera file");
      return true;
    };
    const Json file = Json::parse(withNullForNan(plainText(bytes)), shallow, true, true);
    Transforms transforms;
    for (const Json& frame : file.at("frames")) {
      transforms.views.push_back(viewOf({file, frame}, photoSize));
      if (const Json* mask = Settings::in(frame, "mask_path"))
        transforms.views.back().mask = photoPath(mask->get<std::string>());
    }
    if (transforms.views.empty()) throw Error("it has no frames");
    applySplits(file, transforms.views);
    return transforms;
  } catch (const Json::exception& error) {
    throw Error("it is not a transforms.json camera file: {}", error.what());
  }
}

}  // namespace skewfield::io
