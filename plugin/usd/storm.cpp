// Gives Storm a grid of a model as a 3D texture, with no file between.
#include <pxr/base/gf/vec3i.h>
#include <pxr/base/tf/diagnostic.h>
#include <pxr/base/tf/registryManager.h>
#include <pxr/imaging/hio/fieldTextureData.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <mutex>
#include <skewfield.hpp>

#include "live_path.hpp"

PXR_NAMESPACE_USING_DIRECTIVE
using skewfield::usd::LivePath;

namespace {

/// Along the longest side of a model that has no voxels of its own.
constexpr double kUsualResolution = 256;
/// The longest side of a 3D texture that every card takes.
constexpr double kLongestSide = 2048;
/// Storm's own default, for a caller that names no limit.
constexpr size_t kDefaultTextureBytes = size_t{128} << 20;

/// The latest file stays open, since its next frame may rest on this one.
skf::File fileAt(const std::string& path) {
  static std::mutex mutex;
  static std::optional<std::tuple<std::string, std::filesystem::file_time_type, skf::File>> latest;
  const auto time = std::filesystem::last_write_time(path);
  const std::lock_guard lock(mutex);
  if (!latest || std::get<0>(*latest) != path || std::get<1>(*latest) != time)
    latest = {path, time, skf::File::open(path)};
  return std::get<2>(*latest);
}

}  // namespace

class SkewfieldFieldData final : public HioFieldTextureData {
 public:
  SkewfieldFieldData(const std::string& path, std::string name, int index, size_t mostBytes)
      : path_(LivePath::parse(path)),
        name_(std::move(name)),
        index_(index),
        mostBytes_(mostBytes > 0 ? mostBytes : kDefaultTextureBytes) {}

  bool Read() override {
    try {
      const skf::Model model = open();
      const size_t channels = model.channels().size();
      // A capture has a density and then a colour, which its bake gives as two grids.
      const size_t first = channels == 4 && name_ == "color" ? 1 : 0;
      width_ = channels - first == 3 ? 3 : 1;
      place(model);
      sample(model, first);
      return true;
    } catch (const std::exception& error) {
      TF_RUNTIME_ERROR("Skewfield: %s", error.what());
      texels_.clear();
      return false;
    }
  }

  const GfBBox3d& GetBoundingBox() const override { return box_; }
  int ResizedWidth() const override { return size_[0]; }
  int ResizedHeight() const override { return size_[1]; }
  int ResizedDepth() const override { return size_[2]; }
  HioFormat GetFormat() const override { return width_ == 3 ? HioFormatFloat32Vec3 : HioFormatFloat32; }
  bool HasRawBuffer() const override { return !texels_.empty(); }
  const unsigned char* GetRawBuffer() const override { return reinterpret_cast<const unsigned char*>(texels_.data()); }

 private:
  skf::Model open() const {
    const skf::File file = fileAt(path_.model);
    const std::vector<std::string> grids = file.grids(path_.frame);
    const std::string label = name_ + "[" + std::to_string(index_) + "]";
    const bool repeated = std::find(grids.begin(), grids.end(), label) != grids.end();
    return file.model(grids.empty() ? "" : repeated ? label : name_, path_.frame);
  }

  /// Texels are the model's own voxels, unless those would take too much memory. An empty grid gets one.
  void place(const skf::Model& model) {
    const std::array<double, 6> bounds = model.bounds();
    GfRange3d range(GfVec3d(bounds.data()), GfVec3d(&bounds[3]));
    if (range.IsEmpty()) range = GfRange3d(GfVec3d(0), GfVec3d(model.voxelSize()));
    const GfVec3d sides = range.GetSize();
    const double longest = std::max({sides[0], sides[1], sides[2]});
    // Storm widens three floats to four.
    const double mostTexels = static_cast<double>(mostBytes_) / (width_ == 3 ? 16 : 4);
    const double step = std::max({model.voxelSize() > 0 ? model.voxelSize() : longest / kUsualResolution,
                                  std::cbrt(sides[0] * sides[1] * sides[2] / mostTexels), longest / kLongestSide});
    for (int axis = 0; axis < 3; ++axis) size_[axis] = std::max(1, static_cast<int>(std::lround(sides[axis] / step)));
    box_ = GfBBox3d(range);
  }

  void sample(const skf::Model& model, size_t firstChannel) {
    const GfRange3d& range = box_.GetRange();
    const size_t channels = model.channels().size(), count = static_cast<size_t>(size_[0]) * size_[1];
    std::vector<GfVec3d> points(count);
    std::vector<double> values(count * channels);
    texels_.clear();
    texels_.reserve(count * size_[2] * width_);
    for (int z = 0; z < size_[2]; ++z) {
      for (int y = 0, at = 0; y < size_[1]; ++y) {
        for (int x = 0; x < size_[0]; ++x) {
          const GfVec3d share((x + 0.5) / size_[0], (y + 0.5) / size_[1], (z + 0.5) / size_[2]);
          points[at++] = range.GetMin() + GfCompMult(share, range.GetSize());
        }
      }
      model.evaluate(points[0].data(), count, values.data());
      for (size_t at = 0; at < count; ++at) {
        for (size_t part = 0; part < width_; ++part)
          texels_.push_back(static_cast<float>(values[at * channels + firstChannel + part]));
      }
    }
  }

  LivePath path_;
  std::string name_;
  int index_;
  size_t mostBytes_, width_ = 1;
  GfBBox3d box_;
  GfVec3i size_{0};
  std::vector<float> texels_;
};

class SkewfieldFieldDataFactory final : public HioFieldTextureDataFactoryBase {
  HioFieldTextureDataSharedPtr _New(const std::string& path, const std::string& name, int index,
                                    const std::string& /*purpose*/, size_t mostBytes) const override {
    return std::make_shared<SkewfieldFieldData>(path, name, index, mostBytes);
  }
};

PXR_NAMESPACE_OPEN_SCOPE
TF_REGISTRY_FUNCTION(TfType) {
  TfType::Define<SkewfieldFieldData, TfType::Bases<HioFieldTextureData>>().SetFactory<SkewfieldFieldDataFactory>();
}
PXR_NAMESPACE_CLOSE_SCOPE
