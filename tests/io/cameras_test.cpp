#include "core/file/bytes.hpp"
#include "core/view/turn.hpp"
#include "io/camera/camera_file.hpp"
#include "io/camera/turned_photos.hpp"
#include "tests/support/files.hpp"

namespace skewfield::testing {
namespace {

using namespace io;

TEST(Cameras, FollowTheNerfConvention) {
  const std::vector<View> views = parseTransforms(
                                      R"({"camera_angle_x": 1.5707963, "frames": [{"file_path": ".\\test\\r_0",
          "transform_matrix": [[1,0,0,1],[0,0,-1,2],[0,1,0,3],[0,0,0,1]]}]})",
                                      [](const Path&) { return std::pair(200, 100); })
                                      .views;
  ASSERT_EQ(views.size(), 1U);
  EXPECT_EQ(views[0].photo, "./test/r_0.png");
  EXPECT_EQ(views[0].camera.position, (Vec3d{1, 2, 3}));
  EXPECT_LT(length(views[0].camera.direction(200, 0) - normalised(Vec3d{1, 1, 0.5})), 1e-6);
  EXPECT_THAT([] { parseTransforms(R"({"frames": [{}]})", {}); }, failsWith("file_path"));
}

TEST(Cameras, DistortionFollowsOpenCvAndIsUndone) {
  Camera camera{200, 100, {}, {1, 0, 0}, {0, -1, 0}, {0, 0, 1}, 100, 100, 100, 50, 0.1, 0.02, 0.01, -0.02};
  const Vec3d point{0.5, 0.25, 1};
  const Vec3d plain = *camera.project(point);
  EXPECT_NEAR(plain.x, 150.28515625, 1e-9);
  EXPECT_NEAR(plain.y, 75.767578125, 1e-9);
  EXPECT_LT(length(camera.direction(plain.x, plain.y) - normalised(point)), 1e-6);
  camera.fisheye = true;
  camera.p1 = camera.p2 = camera.k2 = 0;
  const double angle = std::atan(0.75), across = 100 + 100 * angle * (1 + 0.1 * angle * angle);
  EXPECT_LT(length(camera.direction(across, 50) - Vec3d{0.6, 0, 0.8}), 1e-6);
}

TEST(Cameras, NerfstudiosK4IsTheEighthPowerAndOpenCvsADivisor) {
  const auto across = [](const char* model) {
    const std::string file = fmt::format(R"({{"camera_model": "{}", "w": 200, "h": 100, "fl_x": 100, "k4": 0.5,
        "frames": [{{"file_path": "a", "transform_matrix": [[1,0,0,0],[0,1,0,0],[0,0,1,0]]}}]}})",
                                         model);
    return parseTransforms(file, {}).views[0].camera.project({0.5, 0, -1})->x - 100;
  };
  EXPECT_DOUBLE_EQ(across("OPENCV"), 50 * (1 + 0.5 * std::pow(0.5, 8)));
  EXPECT_DOUBLE_EQ(across("FULL_OPENCV"), 50 / (1 + 0.5 * 0.25));
}

TEST(Cameras, ColmapsPlainFisheyesAreEquidistant) {
  const auto binary = [](uint32_t model, const std::vector<double>& parameters) {
    ByteWriter cameras, images;
    cameras.put(std::array<uint64_t, 4>{1, uint64_t{model} << 32 | 1, 200, 100});
    for (const double number : parameters) cameras.put(number);
    images.put(uint64_t{1});
    images.put(uint32_t{1});
    images.put(std::array<double, 7>{1});
    images.put(uint32_t{1});
    images.putBytes(std::string("a.png") + std::string(9, '\0'));
    return parseColmapBinary(cameras.bytes(), images.bytes());
  };
  const auto text = [](const char* camera) { return parseColmapText(camera, "1 1 0 0 0 0 0 0 1 a.png\n"); };
  for (const std::vector<View>& views :
       {text("1 SIMPLE_FISHEYE 200 100 80 100 50"), text("1 FISHEYE 200 100 80 90 100 50"), binary(14, {80, 100, 50}),
        binary(15, {80, 90, 100, 50})})
    EXPECT_LT(length(views[0].camera.direction(180, 50) - Vec3d{std::sin(1.0), 0, std::cos(1.0)}), 1e-6);
}

TEST(Cameras, ATurnedCameraSeesTheSameRayInEachTurnedPixel) {
  const Camera stored{200, 100, {}, {1, 0, 0}, {0, -1, 0}, {0, 0, 1}, 110, 120, 90, 55, 0.1, 0.02, 0.01, -0.02};
  for (int orientation = 1; orientation <= 8; ++orientation) {
    const Rect shown = Turn{orientation, 200, 100}.shown({30, 20, 1, 1});
    const Vec3d ray = turnedUpright(stored, orientation).direction(shown.left + 0.5, shown.top + 0.5);
    EXPECT_LT(length(ray - stored.direction(30.5, 20.5)), 1e-6) << orientation;
  }
}

}  // namespace
}  // namespace skewfield::testing
