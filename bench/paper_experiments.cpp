// The paper's experiments that no command does, for bench/paper.py. Each prints rows of words and numbers.
//   noise         dimensions, lattice, PSNR, seconds
//   image FILE    lattice, PSNR, seconds
//   rays          samples per ray, lattice, seconds
//   vertices      dimensions, resolution, share
// With `cuda` before them, the image and the rays run on the card.
#include "bench/hashed_training.hpp"
#include "core/base/key_map.hpp"
#include "core/base/monitor.hpp"
#include "core/base/parallel.hpp"
#include "core/base/random.hpp"
#include "core/rays/ray_backend.hpp"
#include "cpu/backend.hpp"
#include "cuda/backend.hpp"
#include "io/image/image_file.hpp"

namespace skewfield {
namespace {

constexpr Lattice kLattices[] = {Lattice::Simplex, Lattice::Grid};

/// Each lattice gets the better of the same learning rates, and the lesser of its times. Last comes the simplex again,
/// with as many more steps as fill the grid's time.
void compareFits(const std::string& label, const std::function<Field(Lattice)>& fieldFor,
                 const HashedTraining& training, int equalSteps) {
  const auto fit = [&](Lattice lattice, int steps) {
    const auto [psnr, seconds] = training.fit(fieldFor(lattice), steps);
    fmt::print("{}{} {} {}\n", label, nameOf(lattice), psnr, seconds);
    return seconds;
  };
  const double simplex = fit(Lattice::Simplex, equalSteps), grid = fit(Lattice::Grid, equalSteps);
  fit(Lattice::Simplex, static_cast<int>(equalSteps * grid / simplex));
}

void fitNoise() {
  for (int dims = 2; dims <= kMaxDims; ++dims) {
    const Samples samples = noiseSamples(dims, 1 << 21, 1);
    const std::vector<float> points = pointsOf(samples, 1 << 17);
    compareFits(
        fmt::format("{} ", dims),
        [&](Lattice lattice) {
          return noiseShape(dims).fieldFor(lattice, {points, dims});
        },
        {samples, noiseSamples(dims, 1 << 16, 2), 8192}, 500);
  }
}

void fitImage(const Path& path, const std::shared_ptr<const Backend>& backend) {
  io::ImageReader reader(path);
  const ImageFormat format = reader.format();
  const std::vector<float> numbers = reader.read(format.height);
  const std::vector<uint32_t> order = shuffledIndices(numbers.size() / format.channels(), 1);
  const auto side = static_cast<float>(std::max(format.width, format.height));
  Samples samples({2, format.colours}, order.size());
  for (size_t at = 0; at < order.size(); ++at) {
    const uint32_t x = order[at] % format.width, y = order[at] / format.width;
    samples.plane(0)[at] = (static_cast<float>(x) + 0.5F) / side;
    samples.plane(1)[at] = (static_cast<float>(y) + 0.5F) / side;
    for (int colour = 0; colour < format.colours; ++colour)
      samples.plane(2 + colour)[at] = numbers[size_t{order[at]} * format.channels() + colour];
  }
  const HashedShape shape{2, 16, 19, 16, side / 2, {64, 2, format.colours}, true};
  compareFits(
      "", [&](Lattice lattice) { return shape.field(lattice); }, {samples, samples, 32768, backend}, 200);
}

/// A camera's rays through a cube of thin fog, so that none ends early.
void traceRays(const Backend& backend) {
  // A card needs more rays to be busy.
  const int side = backend.fullBatches().points > 0 ? 1024 : 128;
  std::vector<Ray> rays;
  for (int pixel = 0; pixel < side * side; ++pixel) {
    const int x = pixel % side, y = pixel / side;
    rays.push_back({{static_cast<float>(1.0 * x / side - 0.5), static_cast<float>(1.0 * y / side - 0.5), -1},
                    {0, 0, 1},
                    0,
                    2,
                    0.5F,
                    0});
  }
  std::vector<RayResult> results(rays.size());
  Occupancy full;
  std::ranges::fill(full.words, ~0U);
  for (const int samples : {16, 32, 64, 128, 256}) {
    for (const Lattice lattice : kLattices) {
      const Field field = HashedShape{3, 16, 19, 16, 2048, {32, 2, kHighlightOutputs}, true}.field(lattice);
      const Medium medium(0, 1 / static_cast<float>(samples), full);
      const auto renderer = backend.rayRenderer(field, nullptr, medium);
      double seconds = HUGE_VAL;
      for (int round = 0; round < 3; ++round) {
        const Stopwatch watch;
        renderer->trace(rays, results);
        seconds = std::min(seconds, watch.seconds());
      }
      fmt::print("{} {} {}\n", results[0].samples, nameOf(lattice), seconds);
    }
  }
}

/// Of the (L + 1)^n vertices of the skewed cube, those that points of the unit cube touch. Many points are put near its
/// walls, where the rarely touched ones are.
template <typename Cell>
void countVertices() {
  for (int resolution = 2; resolution <= 32 && std::pow(resolution + 1, Cell::kDims) < 6e6; resolution *= 2) {
    const double all = std::pow(resolution + 1, Cell::kDims);
    KeyMap<bool> seen;
    Random random(1);
    size_t count = 0;
    for (int sample = 0; sample < 1 << 21; ++sample) {
      float point[Cell::kDims];
      for (float& coordinate : point)
        coordinate = std::clamp(random.uniform(-0.2F, 1.2F), random.uniform(0, 1e-3F), random.uniform(0.999F, 0.9999F));
      const Cell cell(point, static_cast<float>(resolution / std::sqrt(Cell::kDims + 1)));
      for (int vertex = 0; vertex < Cell::kVertices; ++vertex)
        count += std::exchange(seen[vertexKey(cell, vertex)], true) ? 0 : 1;
    }
    fmt::print("{} {} {}\n", Cell::kDims, resolution, static_cast<double>(count) / all);
  }
  if constexpr (Cell::kDims < kMaxDims) countVertices<SimplexCell<Cell::kDims + 1>>();
}

}  // namespace
}  // namespace skewfield

int main(int count, char** arguments) {
  using namespace skewfield;
  const bool card = count > 1 && std::string_view(arguments[1]) == "cuda";
  const std::vector<std::string> words(arguments + (card ? 2 : 1), arguments + count);
  const std::shared_ptr<const Backend> backend = card ? cuda::makeBackend() : cpu::makeBackend();
  withThreads(2, [&] {
    if (words.at(0) == "noise") fitNoise();
    if (words[0] == "image") fitImage(words.at(1), backend);
    if (words[0] == "rays") traceRays(*backend);
    if (words[0] == "vertices") countVertices<SimplexCell<2>>();
  });
}
