#include "io/image/image_file.hpp"

#include <OpenImageIO/filesystem.h>
#include <OpenImageIO/imageio.h>

namespace skewfield::io {
namespace {

float toSrgb(float linear) {
  return linear <= 0.0031308F ? 12.92F * linear : 1.055F * std::pow(linear, 1 / 2.4F) - 0.055F;
}

Pixel straightSrgb(const Pixel& pixel) {
  const Vec3f colour = pixel.alpha > 0 ? pixel.colour / pixel.alpha : Vec3f{};
  return {{toSrgb(colour.x), toSrgb(colour.y), toSrgb(colour.z)}, pixel.alpha};
}

}  // namespace

void writePicture(const Path& path, const Picture& picture) {
  const bool png = extensionOf(path) == ".png";
  std::vector<Pixel> pixels = picture.pixels;
  OIIO::ImageSpec spec(picture.width, picture.height, 4, png ? OIIO::TypeDesc::UINT8 : OIIO::TypeDesc::HALF);
  if (png) {
    std::ranges::transform(pixels, pixels.begin(), straightSrgb);
    spec.attribute("oiio:UnassociatedAlpha", 1);
    spec.attribute("oiio:ColorSpace", "sRGB");
  }
  OIIO::Filesystem::IOVecOutput memory;
  const auto output = OIIO::ImageOutput::create(png ? "png" : "exr", &memory);
  if (!output || !output->open(path.string(), spec) || !output->write_image(OIIO::TypeDesc::FLOAT, pixels.data()) ||
      !output->close()) {
    throw FileError(path, output ? output->geterror() : OIIO::geterror());
  }
  writeFile(path, {reinterpret_cast<const char*>(memory.buffer().data()), memory.buffer().size()});
}

std::pair<int, int> imageSize(const Path& path) {
  requireContent(path);
  const auto input = OIIO::ImageInput::open(path.string());
  if (!input) throw FileError(path, OIIO::geterror());
  return {input->spec().width, input->spec().height};
}

}  // namespace skewfield::io
