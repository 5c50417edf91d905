#pragma once
// The jobs behind the command line and the public interfaces. docs/usage.md explains each option.
//
// A job throws std::runtime_error with a message for the user, or std::invalid_argument if no input could satisfy
// its options. Jobs may run at the same time on different threads.

#include <array>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/monitor.hpp"
#include "core/file/files.hpp"

namespace skewfield::api {

enum class Device { Auto, Cpu, Cuda };
enum class Quality { Draft, Standard, High };
enum class LatticeKind { Simplex, Grid };
enum class GridClass { LevelSet, Fog };
enum class SequenceForm { Auto, FourD, Frames };

/// The first and the last.
using FrameRange = std::array<int, 2>;

/// The lowest x, y and z of a box in world space, then the highest.
using Bounds = std::array<double, 6>;

/// Where a job runs and how it reports.
struct Context {
  Device device = Device::Auto;
  int threads = 0;  ///< 0 for every core
  Monitor monitor;
};

/// A job's result, twice over.
struct Report {
  std::string text;  ///< for people
  std::string json;  ///< one object; docs/usage.md lists its keys
};

struct FitOptions {
  std::optional<Quality> quality;
  std::optional<double> error;  ///< mesh: mean surface error as a share of the bounding-box diagonal
  std::optional<double> shell;  ///< mesh: the thickness for open sheets, in the mesh's units
  std::optional<uint64_t> maxBytes;
  std::optional<double> seconds;
  std::optional<int64_t> steps;
  uint64_t seed = 0;
  LatticeKind lattice = LatticeKind::Simplex;
  std::optional<double> psnr;         ///< volume, image: in decibels
  std::optional<double> maxError;     ///< volume, image: for every value, in its own units
  std::vector<std::string> grids;     ///< volume: empty for all, here and below
  Path images;                        ///< photos: the folder that holds them, if the cameras' file does not lead there
  std::optional<int> holdout;         ///< photos: keep every Nth for scoring
  std::optional<double> downscale;    ///< photos
  std::optional<Bounds> crop;         ///< photos: the part of the scene that matters
  bool resume = false;                ///< photos: go on from the checkpoint beside the model
  std::vector<std::string> metadata;  ///< volume: each as KEY=TEXT
  std::optional<FrameRange> frames;   ///< sequence, as are the rest
  std::optional<int> chunkFrames;
  std::optional<SequenceForm> form;
  std::optional<std::array<int, 2>> shard;  ///< which part, from 1, and of how many
};

struct BakeOptions {
  std::optional<int> resolution;  ///< voxels along the longest side
  std::optional<double> voxelSize;
  std::optional<GridClass> as;
  std::vector<std::string> grids;
  std::optional<Bounds> crop;                ///< radiance field
  std::optional<std::array<int, 4>> region;  ///< image: left, top, width and height, in the source's pixels
  std::optional<int> width, height;          ///< image
  std::optional<FrameRange> frames;          ///< sequence
  std::optional<double> retime;              ///< sequence
};

struct RenderOptions {
  int width = 960, height = 720;
  std::optional<double> azimuth, elevation;  ///< in degrees
  std::optional<bool> zUp;
  std::optional<int> turntable;  ///< this many views all round; the output is a folder
  Path cameras;                  ///< if set, it replaces the above and the output is a folder
  Path images;                   ///< as in FitOptions, as is the next
  std::optional<double> downscale;
  std::vector<std::string> grids;
  std::optional<int> frame;
};

struct InfoOptions {
  Path images;
};

struct EvaluateOptions {
  Path images;                 ///< as in FitOptions, as are the next two
  std::optional<int> holdout;  ///< score only the photos that a fit with this option left out
  std::optional<double> downscale;
};

struct QueryOptions {
  bool gradient = false;
  std::vector<std::string> grids;  ///< must come to one
  std::optional<int> frame;
};

Report fit(const Path& input, const Path& model, const FitOptions& options = {}, const Context& context = {});
Report bake(const Path& model, const Path& output, const BakeOptions& options = {}, const Context& context = {});
Report render(const Path& model, const Path& output, const RenderOptions& options = {}, const Context& context = {});
Report query(const Path& model, const Path& points, const Path& output, const QueryOptions& options = {},
             const Context& context = {});
Report evaluate(const Path& model, const Path& source, const EvaluateOptions& options = {},
                const Context& context = {});
Report merge(const std::vector<Path>& parts, const Path& model, const Context& context = {});
Report info(const Path& file, const InfoOptions& options = {}, const Context& context = {});

std::string_view version();

}  // namespace skewfield::api
